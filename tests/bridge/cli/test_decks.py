import asktell

STUDY = """budget = 12
seed = 1
[parameters]
t = [-100, 100]
w = [-100, 100]
[simulator]
command = "sh sim.sh {w:.3e}"
templates = ["deck"]
keep = "optima"
"""


def test_what_is_recorded_is_what_a_served_simulator_read(shell):
    shell.write("study.toml", STUDY)
    shell.write("deck", "{{t:9.4f}}{{w:7.2f}}\n")
    shell.write(
        "sim.sh",
        f"echo $ASKTELL_ID $(cut -c1-9 deck) $(cut -c10- deck) $1 >> {shell.folder}/read; echo $1",
    )
    server, endpoint = shell.serve()
    _, error = shell.call("work", endpoint, "--", "echo", "{t:.0f}", "{w}", status=1)
    assert "so the server would record a point that was never evaluated" in error
    shell.call("work", endpoint, "--study", "study.toml")
    _, error = shell.finish(server)
    study = asktell.load(shell.folder / "study.study")
    read = sorted([float(word) for word in line.split()] for line in shell.lines("read"))
    assert read == [[id_, t, w, w] for id_, (t, w) in enumerate(study.history.x.tolist())]
    assert (len(read), study.failures) == (12, 0)
    decks = {path.parent.name: path for path in shell.folder.glob("asktell-kept/*/*/deck")}
    assert decks.keys() == {f"id{each.id}" for each in study.optima()}
    assert decks[f"id{study.best.id}"].read_text() == "{:9.4f}{:7.2f}\n".format(*study.best.x)
    assert f": id{study.best.id}" in error


def test_run_makes_the_folder_of_an_imported_optimum(shell):
    shell.write("old.csv", "t,w,value\n1,2,-500\n")
    shell.write("study.toml", f'time_limit = 0\nstart_from = "old.csv"\n{STUDY}')
    shell.write("deck", "{{t}}")
    shell.write("sim.sh", "echo $1")
    _, error = shell.call("run", "study.toml")
    assert "Evaluation 0 gave 2.0 this time; the study has -500.0" in error
    assert [path.read_text() for path in shell.folder.glob("asktell-kept/*/id0/deck")] == ["1.0"]
