"""Ultimate owners: the holders that have no holder of their own, and their stakes down all chains.

The whole table of integrated stakes can be far too large. So stakes are pushed down from all owners
at once, a step at a time, the large ones first. What is small waits for a later, finer round.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ndmdnd_jax.control.holdings import Holdings
from ndmdnd_jax.control.rings import keeping, rows_of
from ndmdnd_jax.control.stakes import SLACK, Floats, Positions

# Each round passes on the stakes above its cutoff. The last leaves only rounding.
_CUTOFFS = (0.05, 1e-2, 1e-3, 1e-4, 1e-6, 1e-9, 1e-15)
# Rounds end early past this many products, which take about 10 seconds and 1 GB.
_MOST_PRODUCTS = 3e7
# An owner whose chains are longer than this, or circle in a tight ring, is solved for directly.
_MOST_STEPS = 60


class Owners(NamedTuple):
    company: Positions
    owner: Positions
    stake: Floats
    controls: NDArray[np.bool_]
    cutoff: float  # chains that carry less than this may be missing, and 0 if none is


def find_owners(holdings: Holdings, threshold: float) -> Owners:
    """Those with an integrated stake over the threshold, or with control."""
    owners, size = np.flatnonzero(holdings.is_owner), len(holdings.nodes)
    stakes, deep, cutoff = _pushed_down(holdings.matrix, owners)
    owner, company = owners[rows_of(stakes)], stakes.indices
    found = [(owner, company, stakes.data)]
    if deep.any():
        ended = ~deep[rows_of(stakes)]
        found = [(owner[ended], company[ended], stakes.data[ended])]
        found.append(holdings.integrator.between(owners[deep], None, 0))
    control = holdings.control
    by_owner = holdings.is_owner[control.top]
    controlled = control.top[by_owner] * size + control.company[by_owner]
    # A chain of majorities can carry next to nothing, and still controls.
    pairs, amounts = [controlled], [np.zeros(len(controlled))]
    top = np.full(size, -1)
    top[control.company[by_owner]] = control.top[by_owner]
    is_shared = np.bincount(control.company[by_owner], minlength=size) > 1
    for owner, company, stake in found:
        kept = (stake > threshold + SLACK) | (top[company] == owner)
        if (rest := np.flatnonzero(is_shared[company] & ~kept)).size:
            kept[rest] = np.isin(owner[rest] * size + company[rest], controlled)
        pairs.append(owner[kept] * size + company[kept])
        amounts.append(stake[kept])
    distinct, which = np.unique(np.concatenate(pairs), return_inverse=True)
    controls = np.zeros(len(distinct), bool)
    controls[which[: len(controlled)]] = True
    stake = np.minimum(np.bincount(which, np.concatenate(amounts), len(distinct)), 1)
    return Owners(distinct % size, distinct // size, stake, controls, cutoff)


def unknown_parts(holdings: Holdings) -> Floats:
    """[nodes] the part of each that no chain leads up from to an owner."""
    known = holdings.integrator.passed_down(holdings.is_owner.astype(float))
    return np.clip(1 - known, 0, 1).round(12)


def _pushed_down(
    matrix: csr_array, owners: Positions
) -> tuple[csr_array, NDArray[np.bool_], float]:
    """[owners, nodes] their stakes, which of them were not followed to the end, and the cutoff."""
    num_holdings, deep = np.diff(matrix.indptr), np.zeros(len(owners), bool)
    waiting, products, reached = matrix[owners], 0, 1.0
    settled = csr_array(waiting.shape)
    for cutoff in _CUTOFFS:
        passed, small = [settled], list[csr_array]()
        for _ in range(_MOST_STEPS):
            large = waiting.data >= cutoff
            products += num_holdings[waiting.indices[large]].sum()
            if products > _MOST_PRODUCTS and cutoff < _CUTOFFS[0]:
                return _sum([*passed, *small, waiting]), deep, reached
            small.append(keeping(waiting, ~large))
            if not large.any():
                break
            passed.append(keeping(waiting, large))
            waiting = passed[-1] @ matrix
        else:
            deep |= np.diff(waiting.indptr) > 0
        settled, waiting, reached = _sum(passed), _sum(small), cutoff
        waiting = keeping(waiting, ~deep[rows_of(waiting)])
    return settled + waiting, deep, 0


def _sum(parts: list[csr_array]) -> csr_array:
    """In pairs, so that no entry is copied many times."""
    while len(parts) > 1:
        parts = [sum(parts[at + 1 : at + 2], parts[at]) for at in range(0, len(parts), 2)]
    return parts[0]
