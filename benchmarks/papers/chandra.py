"""Table 3 of Chandra et al.: five ways to handle diversity on the Katsuura function."""

import asktell
import problems
from benchmarks.harness import Runner, solve
from benchmarks.pages import spread, table

PUBLISHED = {
    ("standard-ea", None): (8.85, 1.24),
    ("edc", None): (9.34, 0.67),
    ("adaptive-sharing", "fixed"): (5.71, 1.06),
    ("adaptive-sharing", "radius"): (9.74, 0.51),
    ("adaptive-sharing", "beta"): (9.63, 0.53),
}

SECTION = """\
## Chandra et al.: diversity control on Katsuura

Their Table 3: the best score, out of 10, in a million evaluations with each algorithm's defaults.
A run stops early once its population has collapsed to within 1e-7 of the range. The paper's
figures are over 1,000 seeds.

{table}
"""


def collapsed(optimizer: asktell.Optimizer) -> bool:
    return bool(optimizer._candidates().converged.any())


def best_score(algorithm: str, schedule: str | None, seed: int) -> float:
    options = {"schedule": schedule} if schedule else {}
    return solve(algorithm, problems.katsuura(), seed, until=collapsed, **options).best.value


def report(runner: Runner) -> str:
    # These two are the cheapest to run, and differ least for their spread.
    results = runner.run(best_score, list(PUBLISHED)[:2], repeats=2)
    results |= runner.run(best_score, list(PUBLISHED)[2:])
    rows = [
        (
            f"`{algorithm}`" + (f", {schedule} schedule" if schedule else ""),
            spread(results[algorithm, schedule], 2),
            len(results[algorithm, schedule]),
            f"{mean:.2f} ± {deviation:.2f}",
        )
        for (algorithm, schedule), (mean, deviation) in PUBLISHED.items()
    ]
    return SECTION.format(table=table(["Method", "Ours", "Seeds", "Paper"], rows))
