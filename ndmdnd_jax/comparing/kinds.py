"""How each holding changed, and whether a stake that fell was sold or diluted."""

import numpy as np
from numpy.typing import NDArray

from ndmdnd_jax.comparing.pairing import Mask, Pairs

KINDS = ("new", "ended", "raised", "cut", "unreported")
# Weights this close are the same, but for the rounding of 32-bit numbers.
_SAME = 2e-7


def kinds_of(pairs: Pairs, is_unreported: Mask) -> NDArray[np.int8]:
    """[pairs] each one's place in `KINDS`, or -1 if it is the same."""
    first, second = pairs.weight
    is_raised = is_cut = np.zeros(len(first), bool)
    if pairs.stake is not None and pairs.ends is not None:
        # The same shares are a smaller stake in a company that has issued more.
        first, second = np.where(np.isnan(pairs.stake).any(0), pairs.weight, pairs.stake)
        (least, most), has_gap = pairs.ends, np.isnan(pairs.stake).any(0)
        is_raised, is_cut = has_gap & (least[1] > most[0]), has_gap & (most[1] < least[0])
    tests = {
        "unreported": is_unreported.any(0),
        "new": ~pairs.listed[0] & pairs.listed[1],
        "ended": ~pairs.listed[1] & pairs.listed[0],
        "raised": is_raised | (second > first * (1 + _SAME)),
        "cut": is_cut | (second < first * (1 - _SAME)),
    }
    rest = np.where(np.isnan(first) != np.isnan(second), KINDS.index("unreported"), -1)
    return np.select(list(tests.values()), list(map(KINDS.index, tests)), rest).astype(np.int8)


def diluted(pairs: Pairs, kind: NDArray[np.int8]) -> Mask:
    """[pairs] the stakes that were cut, though the holder has as many shares as before or more.

    A split gives more shares even to one who sold. It shows in another holder, whose shares rose
    and whose stake is the same.
    """
    if pairs.shares is None:
        return np.zeros(len(kind), bool)
    (before, after), is_cut, is_same = pairs.shares, kind == KINDS.index("cut"), kind < 0
    may_be_split = np.isin(pairs.target, pairs.target[is_same & (after > before)])
    return np.asarray(is_cut & ((after == before) | ((after > before) & ~may_be_split)))
