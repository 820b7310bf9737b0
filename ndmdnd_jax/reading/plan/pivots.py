"""The edges of a matrix with names: without its totals, and the right way round."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ndmdnd_jax.network.names import is_missing
from ndmdnd_jax.reading.formats.matrices import labelled_rows
from ndmdnd_jax.reading.plan.direction import runs_backwards
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.reading.values.numerals import rough_floats
from ndmdnd_jax.reading.values.totals import is_total
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import listed
from ndmdnd_jax.support.vocabulary import COMPANIES, HOLDERS, heading

SIDES = ("rows", "columns")
"""What `source` may be for a matrix with names."""


def matrix_edges(cells: pd.DataFrame, corner: str | None, request: Request) -> EdgeRows:
    """The `corner` heads the names down the side. It is None if the matrix has no header."""
    if corner is not None and len(cells) > 1 and _only_heads_the_side(cells.iloc[0]):
        cells, corner = cells.iloc[1:], str(cells.index[0])
    cells = _without_totals(cells, request)
    if request.source in SIDES:
        rows = labelled_rows(
            cells.T if request.source == "columns" else cells, replace(request, source=None)
        )
        request.note(f"Read the table as a matrix, from its {request.source}.")
        return _of_holdings(rows, cells, corner or "")
    shared = cells.columns.isin(cells.index)
    named = heading(corner or "")
    is_holding = named.names_a_party and (
        named.has("holder") or 2 * shared.sum() < min(cells.shape)
    )
    if corner is not None and cells.size and (is_holding or not shared.any()):
        return _two_sided(cells, corner, request)
    request.note("Read the table as an adjacency matrix, from each row to each column.")
    if corner is not None and _only_rows_add_up(cells):
        request.caution(
            "Only the rows add up to at most 100, so the direction may be backwards.",
            way_out("If they are companies and the columns their holders", source="columns"),
        )
    only = [*cells.columns[~shared], *cells.index[~cells.index.isin(cells.columns)]]
    if only and shared.any():
        request.caution(
            f"The matrix's rows and columns differ: {listed(only, 6)} stand on one side only, as "
            "in an input-output table. They are nodes too. If they should not be, delete them."
        )
    return labelled_rows(cells, request)


def _only_heads_the_side(row: pd.Series) -> bool:
    """Pandas may write the heading of the rows' names in a row of its own."""
    named = heading(str(row.name))
    return named.is_known and named.names_a_party and bool(is_missing(row).all())


def _only_rows_add_up(cells: pd.DataFrame, are_holdings: bool = False) -> bool:
    """Whether the entries could be percentages, but only of the names down the side."""
    if cells.empty:
        return False
    values = np.nan_to_num(rough_floats(pd.concat([column for _, column in cells.items()])))
    values = values.reshape(cells.shape[::-1]).T
    has_signs = any("%" in str(cell) for cell in cells.iloc[:1].to_numpy().flat)
    could_be_stakes = values.max() <= 100 and (
        bool((values % 1).any()) or has_signs or are_holdings
    )
    return bool(could_be_stakes) and runs_backwards(values.sum(1), values.sum(0), "percent")


def _without_totals(cells: pd.DataFrame, request: Request) -> pd.DataFrame:
    """A total stands last, or adds up what comes before it."""
    for _ in range(2):
        totals = is_total(cells.index.astype(str))
        for at in np.flatnonzero(totals):
            values = np.nan_to_num([rough_floats(column[: at + 1]) for _, column in cells.items()])
            sums = values[:, :at][:, ~totals[:at]].sum(axis=1)
            adds_up = (
                2 * np.isclose(values[:, at], sums, 0.01, 0.11)[sums > 0].sum()
                >= np.sum(sums > 0)
                > 0
            )
            is_last = totals[at:].all() and np.all(values[:, at] >= 0.99 * sums)
            totals[at] = at > 0 and (adds_up or is_last)
        if totals.any():
            request.note(f"Left out the matrix's totals: {listed(cells.index[totals])}.")
        cells = cells[~totals].T
    return cells


def _two_sided(cells: pd.DataFrame, corner: str, request: Request) -> EdgeRows:
    """Holders by companies, or the reverse: the corner tells which, or else the sums do."""
    side = heading(corner.replace("\\", "/").partition("/")[0])
    is_named = side.has(*HOLDERS, *COMPANIES)
    is_backwards = not side.has(*HOLDERS) if is_named else _only_rows_add_up(cells)
    start, end = ("column", "row") if is_backwards else ("row", "column")
    cells = cells.T if is_backwards else cells
    said = f"Read the table as a matrix, from each {start} to each {end}."
    reverse = way_out("To reverse it", source=f"{end}s")
    if not is_named:
        request.caution(f"{said} The direction is a guess.", reverse)
    elif _only_rows_add_up(cells, are_holdings=True):
        doubt = f"If the entries are stakes, that is backwards: only the {start}s keep within 100%."
        request.caution(f"{said} {doubt}", reverse)
    else:
        request.note(said)
    return _of_holdings(labelled_rows(cells, request), cells, corner)


def _of_holdings(rows: EdgeRows, cells: pd.DataFrame, corner: str) -> EdgeRows:
    named = heading(corner)
    is_percent = named.has("percent") or any(
        "%" in str(cell) for cell in cells.iloc[:1].to_numpy().flat
    )
    are_holdings = named.has(*HOLDERS, *COMPANIES)
    return replace(
        rows, are_holdings=are_holdings, unit="percent" if is_percent else None, allows_unknown=True
    )
