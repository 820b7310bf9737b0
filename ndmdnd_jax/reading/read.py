"""read_network: from a file or an object to a Network."""

from collections.abc import Iterable
from typing import Any

from ndmdnd_jax.network.network import Network
from ndmdnd_jax.reading.build.applying import planned_rows
from ndmdnd_jax.reading.build.assemble import AboutNodes, assemble
from ndmdnd_jax.reading.build.names import as_series
from ndmdnd_jax.reading.build.renaming import AUTO, NONE, OF_HOLDINGS
from ndmdnd_jax.reading.build.snapshots import check_as_of
from ndmdnd_jax.reading.errors import naming_file
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.reading.sources.node_tables import read_attributes, read_new_names
from ndmdnd_jax.reading.sources.objects import read_object
from ndmdnd_jax.reading.sources.several import are_files
from ndmdnd_jax.reading.sources.streams import read_streams_first
from ndmdnd_jax.reading.table import Table


def read_network(
    data: Any,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
    nodes: Iterable[Any] | None = None,
    directed: bool | None = None,
    *,
    unweighted: bool = False,
    skip_bad_rows: bool = False,
    format: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    sheet: str | None = None,
    bipartite: bool | None = None,
    fill_down: bool | None = None,
    as_of: Any = None,
    where: Any = None,
    keep: Any = None,
    rename: Any = None,
    attributes: Any = None,
) -> Network:
    """Read a network from a file or an object. Repeated rows add up.

    Args:
        data: A path, "-" for standard input, or an open file, packed or not: see `format`. Or a
            folder or a list of paths, read as one table. Or a pandas or Polars frame, a NetworkX
            graph, a SciPy or NumPy adjacency matrix, a list of tuples or a Network.
        source: The column of the edges' starts (the holders), by name or by number from 1.
        target: The column of the edges' ends (the companies).
        weight: The column or edge attribute of the weights.
        nodes: Names to include even if they have no edge.
        directed: By default, what the input declares, or else True.
        unweighted: Ignore the weights, so that each row counts 1.
        skip_bad_rows: Skip, with a warning, rows with a missing end or a bad weight.
        format: "csv", "excel", "parquet", "json", "pajek", "gml", "graphml", "gexf", "dl", "mtx",
            "13f", or a register's: "bods", "ftm", "gleif" or "psc". Or "matrix" or "adjlist" for a
            table that is a matrix or an adjacency list.
        separator: One character, "tab" or "whitespace".
        encoding: The text's encoding, such as "cp1250".
        decimal: The weights' decimal mark, "." or ",".
        header: Whether the table has a row of column names.
        sheet: The name of the workbook's sheet, or "all" to read every sheet as one table.
        bipartite: Whether a source and a target of one name, such as the id 1, are two nodes.
        fill_down: Whether a blank name stands for the one above it.
        as_of: Of a table with several reporting dates, keep the "latest" report of each company,
            holder or pair, whichever reports, or its latest up to a date such as "2024-12-31".
            "all" adds the dates up.
        where: Keep the rows that meet a condition such as "type=common" or "percent>=5", or all
            of a list of them. Or a dict from a column to a value, a list of values or a function.
        keep: Rows that are no current, direct holding are left out, with a warning. Name those to
            keep: "ended", "indirect", "copies" or "remainders" such as "Others", or a list of them.
        rename: "auto" joins the names that are surely one party, such as "ACME LTD" and "Acme
            Limited". Or a dict from names to new names, or a frame or file with those two columns,
            such as `ndmdnd info --twins` writes. Nodes that get one name become one node.
        attributes: A frame or file with a row for each node, or a dict of dicts by node. They
            describe the blocks of a fit, and do not change it.

    Whatever is left as None is found from the input.

    Raises:
        InputError: The input is unreadable, ambiguous or too large.

    Examples:
        >>> nd.read_network([("P", "A", 60), ("Q", "A", 30), ("Q", "A", 5)], nodes=["B"])
        <Network: directed, 4 nodes, 2 edges, total weight 95>
    """
    request = Request(
        source=source,
        target=target,
        weight=weight,
        directed=directed,
        unweighted=unweighted,
        skip_bad_rows=skip_bad_rows,
        format=format,
        separator=separator,
        encoding=encoding,
        decimal=decimal,
        header=header,
        sheet=sheet,
        bipartite=bipartite,
        fill_down=fill_down,
        as_of=as_of,
        where=where,
        keep=keep,
    )
    check_as_of(as_of)
    if isinstance(data, Network):
        request.refuse_columns("A Network")
        keeps_names = rename is None or (isinstance(rename, str) and rename == NONE)
        has_additions = not keeps_names or nodes is not None or attributes is not None
        if directed in (None, data.directed) and not (has_additions or unweighted or bipartite):
            return data
    about = about_nodes(nodes, rename, attributes, request)
    with naming_file(data):
        network = assemble(planned_rows(read_input(data, about, request), request), about, request)
    request.warn()
    return network


def about_nodes(nodes: Any, rename: Any, attributes: Any, request: Request) -> AboutNodes:
    word = rename if isinstance(rename, str) and rename in (AUTO, NONE, OF_HOLDINGS) else None
    return AboutNodes(
        None if nodes is None else as_series(nodes),
        {} if word or rename is None else read_new_names(rename, request),
        None if attributes is None else read_attributes(attributes, request),
        None if word == NONE else word,
    )


def read_input(data: Any, about: AboutNodes, request: Request) -> Table | EdgeRows:
    if are_files(data):
        return read_streams_first(data, request)
    return read_object(data, about.declared, request)
