"""Rows of a table of stakes that would give a false controller: copies, and "Others"."""

import numpy as np
import pandas as pd

from ndmdnd_jax.network.network import Decision, EdgeList
from ndmdnd_jax.network.parties import are_own_shares, are_remainders
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import STAKES, EdgeRows, Links
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import counted, listed, quoted


def without_remainders(links: Links, names: pd.Index, rows: EdgeRows, request: Request) -> Links:
    """As one node, "Public" would control companies, and join those with no holder in common."""
    if rows.is_checked or "remainders" in request.keep:
        return links
    if not (rows.are_holdings or rows.unit in STAKES):
        return links
    # What is held is a company, whatever its name.
    is_holder = np.bincount(links.target, minlength=len(names)) == 0
    if (own := (are_own_shares(names) & is_holder)[links.source]).any():
        request.caution(
            f"Took {quoted(names[links.source[own.argmax()]])} as the company's own shares, which "
            f"have no vote, in {counted(int(own.sum()), 'row')}.",
            way_out("If it is a holder", keep="remainders"),
        )
        links = links._replace(source=np.where(own, links.target, links.source))
    if (rest := (are_remainders(names) & is_holder)[links.source]).any():
        found = listed(names[pd.unique(links.source[rest])], 3)
        request.caution(
            f"Left out {counted(int(rest.sum()), 'row')} of {found}: that stands for many holders, "
            "and is not one who could control.",
            way_out("To keep it as a node", keep="remainders"),
        )
        request.plan.append(Decision(f"rows of {found}", "left out, as no one holder", "guess"))
    return links.only(~rest)


def without_copies(
    links: Links, names: pd.Index, edges: EdgeList, directed: bool, rows: EdgeRows, request: Request
) -> Links:
    """Counts of events may repeat, but a stake that is listed twice is held once.

    `edges` has the links added up.
    """
    are_stakes = rows.unit in (*STAKES, "portfolio", "shares")
    are_stakes = are_stakes or (rows.are_holdings and rows.unit is None and rows.weight is not None)
    if rows.other_cells is None or not are_stakes or "copies" in request.keep:
        return links
    size = len(names)
    has_repeats = np.bincount(links.source, None, size) > np.bincount(edges.source, None, size)
    repeated = np.flatnonzero(has_repeats[links.source] | (not directed))
    cells = [rows.source, rows.target, rows.weight, *rows.other_cells]
    written = [
        each.iloc[links.row[repeated]].astype(str).to_numpy() for each in cells if each is not None
    ]
    written += [links.source[repeated], links.target[repeated]]
    copies = np.zeros(len(links.row), bool)
    copies[repeated] = pd.DataFrame(dict(enumerate(written))).duplicated()
    if copies.any():
        request.caution(
            f"Left out {counted(int(copies.sum()), 'row')} as exact copies of others (the "
            f"first is {rows.place(int(links.row[copies.argmax()]))}).",
            way_out("If they are further stakes, to be added up", keep="copies"),
        )
        request.plan.append(Decision("exact copies of rows", "left out", "guess"))
    return links.only(~copies)
