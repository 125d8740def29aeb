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

The methods come in the paper's order, but with so few seeds each mean is uncertain by 0.3 to 0.45.

- **EDC falls short.** It is level with the standard EA, where the paper has it half a point ahead.
  With one seed the two make the same run until the spread first drops under the curve, and EDC did
  not rescue the two seeds on which both end near 7. The cause is not known. Our fitness is rescaled
  and the paper's is its raw score, but the raw score did no better on three tuning seeds.
- **Both fading schedules** gain about 2.5 over fixed sharing. Their lead over the standard EA is
  within the uncertainty, as is their distance from the paper's figures.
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
