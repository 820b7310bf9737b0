"""Weights as levels: a few classes of size, cut by rank so that the unit does not matter."""

import numpy as np
from numpy.typing import NDArray

# The top level is the finest, since the rare large stakes are those that matter most.
_CUTS = (0.17, 0.34, 0.51, 0.68, 0.84, 0.96)
NUM_LEVELS = len(_CUTS) + 1


def to_levels(weight: NDArray[np.float64]) -> NDArray[np.uint8]:
    """Each weight's level, from 1 up, or 0 where it is unknown. Equal weights share a level."""
    known = ~np.isnan(weight)
    _, value, count = np.unique(weight[known], return_inverse=True, return_counts=True)
    middle_rank = (count.cumsum() - count / 2) / max(int(count.sum()), 1)
    # Numbering them again leaves out the levels that ties have left empty.
    level_of_value = np.unique(np.searchsorted(_CUTS, middle_rank), return_inverse=True)[1]
    level = np.zeros(len(weight), np.uint8)
    level[known] = level_of_value[value] + 1
    return level


def level_shares(level: NDArray[np.uint8]) -> tuple[float, ...]:
    """Each level's share of the known weights. Empty unless there are two levels to tell apart."""
    count = np.bincount(level)[1:]
    return tuple((count / count.sum()).tolist()) if len(count) > 1 else ()
