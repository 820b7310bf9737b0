"""The largest values of each group."""

import numpy as np
from numpy.typing import NDArray


def best_of_each(
    group: NDArray[np.integer], value: NDArray[np.floating], number: int
) -> NDArray[np.intp]:
    """Where each group's `number` largest values are, by group and then from the largest."""
    order = np.lexsort((-value, group))
    first = np.searchsorted(group[order], group[order])
    return order[np.arange(len(order)) - first < number]
