"""Profit weights: kappa[f, g] = sum over s of W[s, f] W[s, g], over the sum of W[s, f] squared.

A holder of a million companies joins 10^12 pairs. So a company's weights are only worked out if a
bound on them beats the pairs found so far.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array, diags_array

from ndmdnd_jax.control.integrated import Entries
from ndmdnd_jax.control.rings import keeping, rows_of
from ndmdnd_jax.control.stakes import Floats, Positions

_BATCH = 1_000_000
_TIE = 1e-12


def highest_profit_weights(matrix: csr_array, count: int) -> Entries:
    """The `count` highest (f, g, kappa), highest first."""
    size, degree = matrix.shape[0], np.diff(matrix.indptr)
    squares = np.maximum(matrix.power(2).sum(axis=0), np.finfo(float).tiny)
    weights = (matrix @ diags_array(1 / squares)).T.tocsr()  # kappa = weights @ matrix
    wide = degree > np.sqrt(matrix.nnz)
    narrow = keeping(weights, ~wide[weights.indices])

    # No holder adds more than if g were the company in which it has its largest other stake.
    holder, company = rows_of(matrix), matrix.indices
    most = matrix.data * _largest_other(matrix) / squares[company]
    bound, wide_bound = (np.bincount(company, most * part, size) for part in (1, wide[holder]))
    cost = np.bincount(company, degree[holder], size)
    narrow_cost = np.bincount(company, (degree * ~wide)[holder], size)

    best: Entries = np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0)
    floor = 0.0
    for batch in _batches(np.argsort(-bound, kind="stable"), narrow_cost):
        if bound[batch[0]] <= floor:
            break
        bound[batch] = wide_bound[batch] + _product(narrow, matrix, batch).max(axis=1).toarray()
        for rows in _batches(batch[np.argsort(-bound[batch], kind="stable")], cost):
            if bound[rows[0]] <= floor:
                break
            best = _merged(best, rows, _product(weights, matrix, rows), count)
            floor = best[2][-1] * (1 + _TIE) if len(best[2]) == count else 0.0
    return best


def _largest_other(matrix: csr_array) -> Floats:
    """For each holding, the largest of the same holder's other stakes."""
    holder = rows_of(matrix)
    largest = matrix.max(axis=1).toarray()
    is_largest = matrix.data == largest[holder]
    second = keeping(matrix, ~is_largest).max(axis=1).toarray()
    alone = is_largest & (np.bincount(holder, is_largest)[holder] == 1)
    return np.where(alone, second[holder], largest[holder])


def _batches(rows: Positions, cost: NDArray[np.number]) -> Iterator[Positions]:
    spent, start = np.cumsum(cost[rows]), 0
    while start < len(rows):
        end = int(np.searchsorted(spent, spent[start] + _BATCH))
        yield rows[start:end]
        start = end


def _product(weights: csr_array, matrix: csr_array, rows: Positions) -> csr_array:
    """Those rows of kappa, without each company's weight on itself."""
    product = weights[rows] @ matrix
    return keeping(product, rows[rows_of(product)] != product.indices)


def _merged(best: Entries, rows: Positions, kappa: csr_array, count: int) -> Entries:
    first, second = np.r_[best[0], rows[rows_of(kappa)]], np.r_[best[1], kappa.indices]
    value = np.r_[best[2], kappa.data]
    top = np.argpartition(-value, count)[:count] if len(value) > count else np.arange(len(value))
    top = top[np.lexsort((second[top], first[top], -value[top]))]
    return first[top], second[top], value[top]
