"""Adjacency matrices, from files and objects alike: row i, column j is the edge from i to j."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.network.names import is_missing
from ndmdnd_jax.reading.limits import check_nodes, check_rows
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT, EdgeRows, numbered
from ndmdnd_jax.reading.values.numerals import rough_floats, to_floats
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import quoted

# In a matrix, a dash or NA is the custom for nothing.
NO_ENTRY = ("-", "\u2013", "\u2014", ".", "NA", "NaN", "nan")
TICKS = ("x", "X", "✓", "✔", "●", "yes", "Yes")
ZERO = re.compile(r"0*+\.?0*+")


def matrix_rows(
    matrix: Any, request: Request, names: pd.Index | None = None, is_triangle: bool = False
) -> EdgeRows:
    """The entries of a dense or sparse matrix.

    Without `names`, nodes are numbered from 0. A matrix that is not square is two-sided.
    With `is_triangle`, each entry stands for an undirected edge.
    """
    from scipy import sparse

    request.refuse_columns("A matrix")
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise InputError(
            "An adjacency matrix has two dimensions and real entries, "
            f"not shape {matrix.shape} and type {matrix.dtype}."
        )
    height, width = matrix.shape
    check_shape(height, width)
    check_rows(matrix.nnz if sparse.issparse(matrix) else int(np.count_nonzero(matrix)))
    entries = sparse.coo_array(matrix, dtype=np.float64)
    if height != width:
        request.note("The matrix is not square, so its rows and its columns are different nodes.")
        names = two_sided_names(height, width, first=0) if names is None else names
    elif not is_triangle and entries.nnz and not request.bipartite:
        is_triangle = _counts_once(not (entries != entries.T).nnz, request)
        entries = sparse.triu(entries) if is_triangle else entries
    nodes = pd.RangeIndex(height) if names is None else names
    source = pd.Series(nodes[entries.row])
    target = pd.Series(nodes[entries.col + (0 if height == width else height)])
    return EdgeRows(
        source,
        target,
        pd.Series(entries.data),
        place=lambda at: f"the entry from {quoted(source[at])} to {quoted(target[at])}",
        nodes=nodes,
        undirected=is_triangle,
    )


def labelled_rows(cells: pd.DataFrame, request: Request) -> EdgeRows:
    """The entries of a table whose index and columns name the nodes. An empty cell is no edge."""
    request.refuse_columns("A matrix")
    for names in (cells.index, cells.columns):
        if not names.is_unique:
            twice = names[names.duplicated()][0]
            raise InputError(f"The matrix names {quoted(twice)} twice. Rename one of them.")
    check_rows(cells.size, 1)
    written = pd.concat([column for _, column in cells.items()], ignore_index=True)
    is_empty = is_missing(written)
    if written.dtype.kind not in "biuf":
        is_empty = is_empty | written.astype(str).isin(NO_ENTRY).to_numpy(bool)
        if written[~is_empty].isin(TICKS).all():
            written = written.mask(~is_empty, "1")
    values = np.where(is_empty, 0, to_floats(written, request)).reshape(cells.shape[::-1]).T
    row, column = np.nonzero(values)
    is_triangle = False
    is_square = len(cells.index) == len(cells.columns) and cells.index.isin(cells.columns).all()
    if is_square and len(row) and not request.bipartite:
        across = cells.columns.get_indexer(cells.index)
        is_triangle = _counts_once(np.array_equal(values[:, across], values[:, across].T), request)
        if is_triangle:
            upper = across[row] <= column
            row, column = row[upper], column[upper]
    nodes = cells.index.append(cells.columns[~cells.columns.isin(cells.index)])
    source, target = pd.Series(cells.index[row]), pd.Series(cells.columns[column])
    return EdgeRows(
        source,
        target,
        written.iloc[column * len(cells) + row].reset_index(drop=True),
        place=lambda at: f"the entry from {quoted(source[at])} to {quoted(target[at])}",
        nodes=nodes[~is_missing(nodes.to_series())],
        undirected=is_triangle,
    )


def without_mirror(entries: pd.DataFrame, request: Request) -> pd.DataFrame:
    """A matrix's entries, by source, target and weight. Only half of them, if that is enough."""
    weight = rough_floats(entries["weight"].astype(TEXT))
    ends = [entries[name].to_numpy(np.int64) for name in ("source", "target")]
    forth, back = (pd.Series(weight).groupby(pair).sum() for pair in (ends, ends[::-1]))
    is_symmetric = len(entries) > 0 and bool(np.isfinite(weight).all()) and forth.equals(back)
    return entries[ends[0] <= ends[1]] if _counts_once(is_symmetric, request) else entries


def _counts_once(is_symmetric: bool, request: Request) -> bool:
    """Whether half of the matrix is enough, since the other half repeats each undirected edge."""
    if is_symmetric and request.directed is None:
        request.note(
            "The matrix is symmetric. To count each edge once, use directed=False (--undirected)."
        )
    return is_symmetric and request.directed is False


def check_shape(height: int, width: int) -> None:
    check_nodes(height if height == width else height + width)


def two_sided_names(height: int, width: int, first: int) -> pd.Index:
    return numbered(height, first, "row ").append(numbered(width, first, "column "))
