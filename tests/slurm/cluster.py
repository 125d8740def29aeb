"""A private Slurm cluster of one node, which keeps all its files in one folder."""

import json
import os
import subprocess
import time
from contextlib import ExitStack, contextmanager

CPUS = 5  # as Slurm is told: one for the server, and four for workers that mostly sleep
GRACE_TIME = 15  # seconds from the notice of a pre-emption to the end of the job

CONFIGURATION = """\
ClusterName=asktell
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthInfo=socket={folder}/munge.socket,cred_expire=10
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=5
MinJobAge=3600
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
NodeName=localhost NodeAddr=127.0.0.1 CPUs={cpus}
PartitionName=usual Nodes=localhost Default=YES PriorityTier=1 GraceTime={grace_time}
PartitionName=urgent Nodes=localhost PriorityTier=2
"""


def run(*command, check=True):
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert not (check and done.returncode), f"{command}: {done.stdout}{done.stderr}"
    return done.stdout.strip()


def wait_for(what, condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        time.sleep(0.5)
    return result


def jobs(*filters):
    """The ids of the jobs and array tasks that pass these options of squeue."""
    return run("squeue", "--noheader", "--array", "--format=%i", *filters).split()


def listeners():
    """The address of each socket that waits for TCP or UDP."""
    rows = run("ss", "--listening", "--tcp", "--udp", "--numeric", "--no-header").splitlines()
    return [row.split()[4] for row in rows]


@contextmanager
def cluster(folder):
    """Run the daemons. Call it only in new network and host name namespaces."""
    assert [link["ifname"] for link in json.loads(run("ip", "-json", "link"))] == ["lo"]
    run("ip", "link", "set", "lo", "up")
    # Slurm resolves no name on a host whose only address is 127.0.0.1.
    run("ip", "address", "add", "127.0.0.2/8", "dev", "lo")
    run("hostname", "localhost")
    folder.mkdir()
    configuration = folder / "slurm.conf"
    configuration.write_text(CONFIGURATION.format(folder=folder, cpus=CPUS, grace_time=GRACE_TIME))
    for name in [name for name in os.environ if name.startswith(("SLURM", "SBATCH", "SQUEUE"))]:
        del os.environ[name]
    os.environ["SLURM_CONF"] = str(configuration)
    run("mungekey", "--create", f"--keyfile={folder}/munge.key")
    files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
    with ExitStack() as stack:

        def start(*command):
            log = stack.enter_context((folder / f"{command[0]}.log").open("w"))
            daemon = stack.enter_context(subprocess.Popen(command, stdout=log, stderr=log))
            stack.callback(daemon.terminate)

        start("munged", "--foreground", f"--socket={folder}/munge.socket", *files)
        wait_for("munged", (folder / "munge.socket").exists, 30)
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_for("the node", lambda: run("sinfo", "-ho%T", "-pusual", check=False) == "idle", 60)
        addresses = listeners()
        assert addresses == [each for each in addresses if each.startswith("127.0.0.1:")], addresses
        print("The daemons listen on", *addresses)
        yield
