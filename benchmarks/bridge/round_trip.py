"""One durable ask and tell, beside a bare loop, Optuna and Dask."""

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from statistics import fmean
from typing import Any

import msgpack
import zmq

from benchmarks.bridge import servers
from benchmarks.bridge.servers import SPACE, rastrigin
from benchmarks.bridge.timing import seconds_each
from benchmarks.pages import table

ROUNDS = 21
BATCH = 100
ALGORITHMS = {"degs": "DEGS", "atlas": "Atlas"}  # one that costs next to nothing, and the default

Step = Callable[[], object]


class Caller:
    """A worker with nothing to do but talk. The same one drives every ZeroMQ server."""

    def __init__(self, stack: ExitStack, n: int, server: Callable[..., None], *arguments: object):
        endpoint, _ = stack.enter_context(servers.running(server, *arguments))
        self._socket = stack.enter_context(zmq.Context.instance().socket(zmq.REQ))
        self._socket.linger, self._socket.rcvtimeo = 0, 60_000
        self._socket.connect(endpoint)
        self._n = n
        self._sizes: list[int] = []
        self._held = self._call(op="ask", n=n)["candidates"]

    @property
    def mean_size(self) -> float:
        """Of a batch, which is short of `n` when history answers part of a generation."""
        return fmean(self._sizes)

    def one_message(self) -> None:
        self._held = self._call(op="tell", results=self._results(), n=self._n)["candidates"]

    def two_messages(self) -> None:
        self._call(op="tell", results=self._results())
        self._held = self._call(op="ask", n=self._n)["candidates"]

    def _results(self) -> list[dict[str, float]]:
        self._sizes.append(len(self._held))
        return [{"id": each["id"], "value": rastrigin(each["x"])} for each in self._held]

    def _call(self, **request: object) -> Any:
        self._socket.send(msgpack.packb({**request, "worker": "benchmark"}))
        reply = msgpack.unpackb(self._socket.recv())
        if reply["status"] != "ok":
            raise RuntimeError(f"the server answered {reply}")
        return reply


def _optuna(folder: Path) -> Step:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.RandomSampler(seed=1)
    study = optuna.create_study(storage=f"sqlite:///{folder / 'optuna.db'}", sampler=sampler)

    def step() -> None:
        trial = study.ask()
        x = [trial.suggest_float(f"x{axis}", *bounds) for axis, bounds in enumerate(SPACE)]
        study.tell(trial, rastrigin(x))

    return step


def _dask(stack: ExitStack, folder: Path) -> Step:
    from distributed import Client, LocalCluster

    cluster = LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        local_directory=str(folder),
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    client = stack.enter_context(Client(stack.enter_context(cluster)))
    return lambda: client.submit(rastrigin, [1.0] * len(SPACE), pure=False).result()


def report(folder: Path, length: float) -> str:
    with ExitStack() as stack:
        bare = Caller(stack, 1, servers.bare, folder / "bare.db")
        steps: dict[str, Step] = {"bare 1": bare.one_message, "bare 2": bare.two_messages}
        batches: dict[str, Caller] = {}
        for name in ALGORITHMS:
            single = Caller(stack, 1, servers.study, folder / f"{name}.study", name)
            batches[name] = Caller(stack, BATCH, servers.study, folder / f"{name}-n.study", name)
            steps[f"{name} 1"], steps[f"{name} 2"] = single.one_message, single.two_messages
            steps[f"{name} batch"] = batches[name].one_message
        steps |= {"optuna": _optuna(folder), "dask": _dask(stack, folder)}
        cost = seconds_each(steps, round(ROUNDS * length))
    for name, caller in batches.items():
        cost[f"{name} batch"] /= caller.mean_size

    def row(label: str, above: str, below: str) -> list[str]:
        """The ratio of two costs, in whose names {} stands for the algorithm."""
        ratios = (cost[above.format(name)] / cost[below.format(name)] for name in ALGORITHMS)
        return [label, *(f"{ratio:.1f}" for ratio in ratios)]

    times = [
        *((f"{label}, one message", cost[f"{name} 1"]) for name, label in ALGORITHMS.items()),
        *((f"{label}, two messages", cost[f"{name} 2"]) for name, label in ALGORITHMS.items()),
        *(
            (f"{label}, batches of {BATCH}", cost[f"{name} batch"])
            for name, label in ALGORITHMS.items()
        ),
        ("Bare loop, one message", cost["bare 1"]),
        ("Bare loop, two messages", cost["bare 2"]),
        ("Optuna on SQLite", cost["optuna"]),
        ("Dask", cost["dask"]),
    ]
    ratios = [
        row("Cost over the bare loop's", "{} 1", "bare 1"),
        row("The same with two messages", "{} 2", "bare 2"),
        row("Rate over Optuna's", "optuna", "{} 1"),
        row("Rate over Dask's", "dask", "{} 1"),
        row("Rate in batches over the single rate", "{} 1", "{} batch"),
    ]
    timed = table(["Contender", "µs an evaluation"], [(k, f"{s * 1e6:,.0f}") for k, s in times])
    return f"{timed}\n\n{table(['Ratio', *ALGORITHMS.values()], ratios)}"
