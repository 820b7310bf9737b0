"""Hand each kind of Python object to its reader."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ndmdnd_jax.network.holdings import read_as_holdings
from ndmdnd_jax.network.network import Network, attributes_of, facts_of, unit_of
from ndmdnd_jax.reading.formats.frames import from_arrow, from_pandas, from_tuples
from ndmdnd_jax.reading.formats.graphs.graph import node_table
from ndmdnd_jax.reading.formats.matrices import matrix_rows
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import quoted
from ndmdnd_jax.support.vocabulary import end_candidates


def read_object(data: Any, declared: pd.Series | None, request: Request) -> Table | EdgeRows:
    # An object has no first line that could be a header, so nothing need be said of one.
    request.header = False
    if isinstance(data, Network):
        return _from_network(data)
    if isinstance(data, pd.Series) and data.index.nlevels == 2:
        data = data.rename_axis(["source", "target"]).to_frame("weight")
    if isinstance(data, pd.DataFrame):
        if _is_adjacency(data) or request.format == "matrix" or _is_pivot(data, request):
            return Table(data, True, "the row at index", is_matrix=True)
        return from_pandas(data)
    if _is_instance(data, "polars", "LazyFrame"):
        data = data.collect()
    if _is_instance(data, "polars", "DataFrame"):
        data = data.to_arrow()
    if isinstance(data, pa.Table):
        return from_arrow(data)
    if _is_instance(data, "networkx", "Graph"):
        return _from_networkx(data)
    if any(_is_instance(data, "scipy.sparse", kind) for kind in ("sparray", "spmatrix")):
        return _from_matrix(data, declared, request)
    if hasattr(data, "__array__") and not isinstance(data, pd.Series):
        return _from_array(np.asarray(data), declared, request)
    if isinstance(data, set | frozenset):
        # A set has no order of its own, and the same seed must give the same fit.
        data = sorted(data, key=str)
    is_edge_view = _is_instance(data, "networkx.classes.reportviews", "OutEdgeView")
    if is_edge_view or (isinstance(data, Iterable) and not isinstance(data, bytes | Mapping)):
        return from_tuples(data)
    raise InputError(
        f"Cannot read a network from a {type(data).__name__}. Give a path, a frame, "
        "a NetworkX graph, an adjacency matrix or a list of (source, target, weight)."
    )


def _is_instance(data: object, module: str, kind: str) -> bool:
    """An object's library is already imported, so asking need not import it."""
    return module in sys.modules and isinstance(data, getattr(sys.modules[module], kind))


def _is_adjacency(frame: pd.DataFrame) -> bool:
    # Three edges in three unnamed columns are also numbered alike both ways.
    could_be_edges = len(frame) <= 3 and list(frame.columns) == list(range(len(frame)))
    return not could_be_edges and frame.index.equals(frame.columns)


def _is_pivot(frame: pd.DataFrame, request: Request) -> bool:
    """Numbers only, with names down the side: no column could hold an end."""
    is_numeric = all(kind.kind in "biuf" for kind in frame.dtypes)
    if (
        not is_numeric
        or frame.empty
        or request.source not in (None, "rows", "columns")
        or frame.index.nlevels > 1
    ):
        return False
    if end_candidates([frame.index.name, *frame.columns]) and frame.columns.name is None:
        return False
    is_named = frame.index.name is not None and frame.columns.name is not None
    return is_named or (
        frame.index.dtype.kind == "O" and frame.index.is_unique and frame.shape[1] > 1
    )


def _from_array(
    array: np.ndarray, declared: pd.Series | None, request: Request
) -> Table | EdgeRows:
    if array.dtype.names:
        return from_pandas(pd.DataFrame(array))
    if array.ndim == 2 and array.dtype.kind in "OUST":
        return from_tuples(array.tolist())
    if array.ndim == 2 and array.shape[1] in (2, 3) and array.shape[0] != array.shape[1]:
        raise InputError(
            f"An array of shape {array.shape} is not a square adjacency matrix. For a list of "
            "edges pass array.tolist(), and for a two-sided matrix scipy.sparse.coo_array(array)."
        )
    return _from_matrix(array, declared, request)


def _from_matrix(matrix: Any, declared: pd.Series | None, request: Request) -> EdgeRows:
    """One declared name for each row (and then each column, if not square) names the nodes."""
    count = matrix.shape[0] if len(set(matrix.shape)) == 1 else sum(matrix.shape)
    if declared is None or (len(declared) != count and all(map(pd.api.types.is_integer, declared))):
        return matrix_rows(matrix, request)
    if len(declared) != count or not declared.is_unique:
        raise InputError(f"To name this matrix's nodes, nodes needs {count} different names.")
    return matrix_rows(matrix, request, pd.Index(declared, tupleize_cols=False))


def _from_network(network: Network) -> EdgeRows:
    edges = network.to_frame()
    rows = _graph_rows(edges.source, edges.target, edges.weight, network.nodes, network.directed)
    rows.unit, rows.attributes, rows.allows_unknown = unit_of(network), attributes_of(network), True
    rows.facts = facts_of(network)
    rows.are_holdings, rows.is_checked = read_as_holdings(network), True
    return rows


def _from_networkx(graph: Any) -> EdgeRows:
    edges = list(graph.edges(data=True))
    source, target = (pd.Series([edge[end] for edge in edges], dtype=object) for end in (0, 1))
    nodes = pd.Index(list(graph), dtype=object, tupleize_cols=False)
    rows = _graph_rows(source, target, None, nodes, graph.is_directed())
    rows.fields = [edge[2] for edge in edges]
    rows.attributes = node_table(list(graph.nodes.values()), nodes, nodes)
    return rows


def _graph_rows(
    source: pd.Series, target: pd.Series, weight: pd.Series | None, nodes: pd.Index, directed: bool
) -> EdgeRows:
    def place(row: int) -> str:
        return f"the edge from {quoted(source[row])} to {quoted(target[row])}"

    return EdgeRows(source, target, weight, place, nodes, undirected=not directed)
