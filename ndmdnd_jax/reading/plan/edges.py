"""From a Table to its edges: choose each column's part, and say what was chosen."""

from dataclasses import replace

import pandas as pd

from ndmdnd_jax.reading.formats.adjacency import adjacency_rows, rows_of
from ndmdnd_jax.reading.plan.direction import checked_direction
from ndmdnd_jax.reading.plan.doubts import mention_doubts, mention_no_header
from ndmdnd_jax.reading.plan.ends import Basis, Ends, choose_ends
from ndmdnd_jax.reading.plan.fields import attribute_weights
from ndmdnd_jax.reading.plan.folds import unfolded
from ndmdnd_jax.reading.plan.groups import (
    fill_down,
    grouped_end,
    resolve_dittos,
    rows_without_a_holding,
)
from ndmdnd_jax.reading.plan.node_file import with_node_file
from ndmdnd_jax.reading.plan.periods import choose_date, reporting_dates
from ndmdnd_jax.reading.plan.shapes import as_matrix, frame_as_matrix
from ndmdnd_jax.reading.plan.weight import (
    choose_unnamed_weight,
    choose_weight,
    unit_of_column,
)
from ndmdnd_jax.reading.plan.where import wanted_rows
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT, Detail, EdgeRows, Mask
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.reading.values.profile import AS_OTHER_SHAPE, TIMES, Column, Kind, profiles
from ndmdnd_jax.support.text import listed, quoted
from ndmdnd_jax.support.vocabulary import COMPANIES, HOLDERS, key, kind_of_node, words


def planned_rows(read: Table | EdgeRows, request: Request) -> EdgeRows:
    """The edges of whatever a source gave."""
    if isinstance(read, EdgeRows):
        if read.fields is not None:
            read.weight, read.unit = attribute_weights(read.fields, request)
        return read
    if read.nodes is not None:
        return with_node_file(edge_rows(read, request), read.nodes, request)
    return frame_as_matrix(read.frame, request) if read.is_matrix else table_rows(read, request)


def table_rows(table: Table, request: Request) -> EdgeRows:
    """The edges of a table of any shape: a list of edges, a matrix or an adjacency list."""
    if request.format == "adjlist":
        request.header = request.header or table.has_header or None
        return adjacency_rows(rows_of(table), request)
    table = table if request.format == "matrix" else unfolded(table, request)
    return as_matrix(table, request) or edge_rows(table, request)


def edge_rows(table: Table, request: Request) -> EdgeRows:
    if table.roles is not None:
        source, target, size = table.roles
        request = replace(
            request,
            source=request.source or source,
            target=request.target or target,
            weight=request.weight or (None if request.unweighted else size),
        )
    columns = profiles(table.frame, table.has_header)
    file = None
    if table.files is not None:
        file = Column(len(columns), "file", pd.Series(table.files, table.frame.index))
        file.is_file = True
    ends = choose_ends(columns, table.has_header, file, request)
    if table.has_header:
        weight = choose_weight(columns, [*ends[:2]], ends.basis is Basis.HOLDINGS, request)
    else:
        weight = choose_unnamed_weight(columns, [*ends[:2]], request)
    unit = unit_of_column(weight, ends.basis is not Basis.NAMES) if weight else None

    resolve_dittos(ends, request)
    grouped = grouped_end(ends, request)
    wanted = ~rows_without_a_holding(ends, grouped, weight, request)
    if grouped is not None:
        other = ends.target if grouped is ends.source else ends.source
        fill_down(columns, grouped, [other, weight], request)
    if request.where is not None:
        wanted &= wanted_rows([*columns, file] if file else columns, request)

    others = [column for column in columns if column not in (*ends[:2], weight)]
    date = choose_date(others, request)
    if ends.basis is Basis.POSITION and not ends.source.is_file:
        ends = checked_direction(ends, weight, unit, date, table.has_header, request)
    _note_columns(table, ends, weight, others, file, request)
    mention_doubts(ends, weight, others, wanted, request)
    are_holdings = ends.basis is Basis.HOLDINGS
    sides = kind_of_node(ends.source.name), kind_of_node(ends.target.name)
    return EdgeRows(
        ends.source.cells,
        ends.target.cells,
        weight and weight.cells,
        table.place,
        undirected=_undirected(table, others) if request.directed is None else False,
        faults=table.faults,
        wanted=wanted,
        are_holdings=are_holdings,
        unit=unit,
        allows_unknown=are_holdings,
        dates=date and reporting_dates(date, others),
        sides=sides if table.has_header and all(sides) and sides[0] != sides[1] else None,
        details=[_detail(column, ends) for column in others if _may_describe(column, table)],
    )


def _may_describe(column: Column, table: Table) -> bool:
    is_named = table.has_header and key(column.name) and not column.name.startswith("Unnamed:")
    return bool(is_named) and column.kind not in (*TIMES, Kind.RANK, Kind.EMPTY)


def _detail(column: Column, ends: Ends) -> Detail:
    """A heading such as "Holder type" or "source_country" speaks of one end."""
    own = [set(words(end.name)) for end in ends[:2]]
    speaks_of = [
        bool({*words(column.name)} & (own[end] - own[1 - end] - {"name"})) for end in (0, 1)
    ]
    if ends.basis is Basis.HOLDINGS and not any(speaks_of):
        speaks_of = [column.heading.has(*HOLDERS), column.heading.has(*COMPANIES)]
    return Detail(column.name, column.cells, speaks_of.index(True) if any(speaks_of) else None)


def _undirected(table: Table, others: list[Column]) -> Mask | bool:
    """Gephi marks each edge Directed or Undirected in a column called Type."""
    for column in others:
        if key(column.name) == "type":
            kinds = column.cells.astype(TEXT).fillna("").str.strip().str.lower()
            if kinds.isin(["directed", "undirected", "mutual", ""]).all():
                return kinds.isin(["undirected", "mutual"]).to_numpy(bool)
    return table.undirected


def _note_columns(
    table: Table,
    ends: Ends,
    weight: Column | None,
    others: list[Column],
    file: Column | None,
    request: Request,
) -> None:
    if not table.has_header and request.header is None:
        mention_no_header(table.frame, request)
    if file is not None and file in ends and request.source is None and request.target is None:
        is_alone = table.files is not None and len(table.files.categories) == 1
        may_be_matrix = is_alone and sum(each.kind is Kind.NUMBER for each in others) > 1
        (request.caution if is_alone or not table.has_header else request.note)(
            f"No column names the {'holder' if file is ends.source else 'company'}, so the name of "
            "the file does. To choose columns, use source= and target= (--source, --target)."
            + (f" {AS_OTHER_SHAPE}." if may_be_matrix else "")
        )
    weights = "Each row counts 1" if weight is None else f"The weight is {quoted(weight.name)}"
    request.note(
        f"Took column {quoted(ends.source.name)} as the source and {quoted(ends.target.name)} as "
        f"the target. {weights}."
    )
    if unused := [column.name for column in others if column.name]:
        request.note(f"Columns not used: {listed(unused)}.")
