"""Two disjoint halves of the chains stand in for two fits with different seeds."""

from itertools import combinations, islice

_MOST_SPLITS = 3


def halves(num_chains: int) -> list[tuple[list[int], list[int]]]:
    """Up to three ways to halve a few chains, one for more than four, and none for one chain."""
    if num_chains < 2:
        return []
    # Chains start from few blocks to many, so every other one makes halves that are alike.
    order = [*range(0, num_chains, 2), *range(1, num_chains, 2)]
    others = islice(
        combinations(order[1:], (num_chains - 1) // 2), _MOST_SPLITS if num_chains <= 4 else 1
    )
    return [([0, *rest], [each for each in order[1:] if each not in rest]) for rest in others]
