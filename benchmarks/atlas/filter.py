"""Whether Atlas reports each of the filter's six designs, once."""

import numpy as np

import problems
from benchmarks.atlas._runs import reported, run, seeds, stages
from benchmarks.harness import Runner
from benchmarks.pages import table

COUNTS = range(500, 10_001, 500)
TOLERANCE = 1e-3

SECTION = """\
After 10,000 evaluations, `optima()` held all six designs, each once, on **{good} of {seeds}**
seeds. A design is found if an entry has every capacitor within 0.1% of it. A repeat is a further
entry within the problem's radius of a design. Runs are read every 500 evaluations.

{table}
"""


def designs(algorithm: str, seed: int) -> dict[str, int | None]:
    problem, first = problems.engineering("filter"), None
    for count, optimizer in zip(COUNTS, stages(algorithm, problem, seed, COUNTS), strict=True):
        decades = reported(optimizer)[:, None] - problem.optima
        found = (np.abs(10**decades - 1).max(axis=2) <= TOLERANCE).any(axis=0)
        first = first or (count if found.all() else None)
    near = (np.linalg.norm(decades, axis=2) <= problem.radius).sum(axis=0)
    return {
        "Seed": seed,
        "Designs found": int(found.sum()),
        "Repeats": int((near - 1).clip(0).sum()),
        "Entries": len(decades),
        "Evaluations to all six": first,
    }


def report(runner: Runner) -> str:
    runs = run(runner, designs, [("atlas",)], seeds(runner, 10))[("atlas",)]
    rows = [["not reached" if cell is None else cell for cell in each.values()] for each in runs]
    return SECTION.format(
        good=sum(each["Designs found"] == 6 and not each["Repeats"] for each in runs),
        seeds=len(runs),
        table=table(list(runs[0]), rows) if runs else "",
    )
