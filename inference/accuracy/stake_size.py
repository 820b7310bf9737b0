"""Are two groups of holders told apart when they differ only in the size of their stakes?

Run from the repository's root: python -m inference.accuracy.stake_size
"""

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

import ndmdnd_jax as nd

NUM_HOLDERS, NUM_COMPANIES, MEAN_STAKES = 80, 120, 15
# The standard deviation of a log stake within a group.
SPREAD = 0.5
# The ratio of the groups' stakes, and whether all holders have equally many.
RUNS = [(4, False), (4, True), (2, False)]
NUM_SEEDS = 2


def planted_stakes(
    ratio: float, seed: int, equally_many: bool = False
) -> tuple[pd.DataFrame, pd.Series]:
    """The stakes, and whether each holder is of the group whose stakes are `ratio` times larger.

    Every holder picks its companies evenly from all, so the links say nothing of its group.
    """
    rng = np.random.default_rng(seed)
    names = [f"holder {number}" for number in range(NUM_HOLDERS)]
    large = pd.Series(rng.permutation(NUM_HOLDERS) % 2 == 1, names)
    number = np.full(NUM_HOLDERS, MEAN_STAKES)
    if not equally_many:
        number = rng.binomial(NUM_COMPANIES, number / NUM_COMPANIES)
    held = np.concatenate([rng.choice(NUM_COMPANIES, each, replace=False) for each in number])
    stakes = {
        "source": np.repeat(names, number),
        "target": [f"company {company}" for company in held],
        "weight": np.where(large, ratio, 1).repeat(number) * rng.lognormal(0, SPREAD, len(held)),
    }
    return pd.DataFrame(stakes), large


def planted_within_a_block(ratio: float, seed: int) -> list[tuple[str, str, float]]:
    """Four blocks of holders, each with its own companies. Half of the first has larger stakes."""
    rng, rows = np.random.default_rng(seed), []
    for holder in range(160):
        chance = np.where(np.arange(200) % 4 == holder % 4, 20, 1)
        held = rng.choice(200, 15, replace=False, p=chance / chance.sum())
        size = 0.5 * (ratio if holder % 8 == 0 else 1)
        rows += [(f"h{holder}", f"c{each}", size * rng.lognormal(0, SPREAD)) for each in held]
    return rows


def groups_found(fit: nd.Fit) -> list[int]:
    """The usual label of each first half of those blocks, and then of each second half."""
    return [fit.labels()[[f"h{n}" for n in range(first, 160, 8)]].mode()[0] for first in range(8)]


def agreement(fit: nd.Fit, large: pd.Series) -> float:
    """The adjusted Rand index of the holders' labels: 1 for the planted groups, 0 for chance."""
    return adjusted_rand_score(large, fit.labels()[large.index])


def main() -> None:
    print("ratio  equally many  seed  weights  agreement  blocks of holders")
    for ratio, equally_many in RUNS:
        for seed in range(NUM_SEEDS):
            stakes, large = planted_stakes(ratio, seed, equally_many)
            fit = nd.fit(stakes, seed=seed, progress_bar=False)
            blocks = fit.labels()[large.index].nunique()
            found = f"{fit.weights:>8} {agreement(fit, large):10.2f} {blocks:18}"
            print(f"{ratio:5} {equally_many!s:>13} {seed:5} {found}", flush=True)


if __name__ == "__main__":
    main()
