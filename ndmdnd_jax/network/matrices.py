"""Adjacency matrices, from files and objects alike: row i, column j is the edge from i to j."""

from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.network.limits import check_nodes, check_rows
from ndmdnd_jax.network.numerals import to_floats
from ndmdnd_jax.network.request import Request, quoted
from ndmdnd_jax.network.rows import EdgeRows, numbered
from ndmdnd_jax.support.errors import InputError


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
    elif not is_triangle and entries.nnz and not (entries != entries.T).nnz:
        if request.directed is False:
            entries, is_triangle = sparse.triu(entries), True
        elif request.directed is None:
            request.note(
                "The matrix is symmetric. To count each edge once, use directed=False "
                "(--undirected)."
            )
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


def labelled_rows(square: pd.DataFrame, request: Request) -> EdgeRows:
    """The entries of a table whose columns name the nodes. An empty cell is no edge."""
    if not square.columns.is_unique:
        twice = square.columns[square.columns.duplicated()][0]
        raise InputError(f"The matrix names {quoted(twice)} twice. Rename one of them.")
    request.note("Read the table as an adjacency matrix, from each row to each column.")
    cells = pd.Series(square.to_numpy().ravel())
    is_empty = (cells.isna() | (cells == "")).to_numpy(bool)
    values = np.where(is_empty, 0, to_floats(cells, request))
    return matrix_rows(values.reshape(square.shape), request, square.columns)


def check_shape(height: int, width: int) -> None:
    check_nodes(height if height == width else height + width)


def two_sided_names(height: int, width: int, first: int) -> pd.Index:
    return numbered(height, first, "row ").append(numbered(width, first, "column "))
