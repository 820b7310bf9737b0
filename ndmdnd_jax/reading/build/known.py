"""What a table says of who each party is, apart from its name."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ndmdnd_jax.network.names import as_text, is_missing
from ndmdnd_jax.network.parties import are_types_of_person
from ndmdnd_jax.reading.plan.identities import BORN
from ndmdnd_jax.reading.rows import Detail, EdgeRows, Links, Mask
from ndmdnd_jax.reading.values.numerals import Floats
from ndmdnd_jax.support import lexicon
from ndmdnd_jax.support.vocabulary import heading, key, words

_CODE = r"[A-Z0-9][A-Z0-9./:-]{0,5}|[A-Z0-9.:-]*[0-9][A-Z0-9.:-]*"
# Among fewer companies, short names in capitals may be names, and not tickers.
_FEWEST_CODES, _MOSTLY = 10, 0.8
_NO_ID = r"(?i)n[./]?a\.?|nan|none|null|unknown|0|[ .?-]*"


class Known(NamedTuple):
    """By the nodes' positions."""

    is_held: Mask
    is_code: Mask
    is_person: Mask
    ids: list[np.ndarray]
    """For each kind of id, a number for each node's, or -1."""
    labels: pd.DataFrame
    """Each `node` that is a company given by a code, and each name that it has, as `text`."""
    successions: list[tuple[int, int]]
    """The pairs of names that one id has at different dates."""


def known_of(links: Links, names: pd.Index, rows: EdgeRows, days: Floats | None) -> Known:
    is_held = np.bincount(links.target, minlength=len(names)) > 0
    is_code = np.asarray(names.str.fullmatch(_CODE), bool) & is_held
    are_codes = bool(is_code.sum() > _MOSTLY * is_held.sum())
    is_person, labels = np.zeros(len(names), bool), []
    ids: list[tuple[Detail, pd.DataFrame]] = []
    for detail, side, values in _columns(links, names, rows, are_codes):
        if detail.is_id:
            ids.append((detail, values[~values["text"].str.fullmatch(_NO_ID)].assign(side=side)))
        elif side == 0:
            is_person[values["node"][are_types_of_person(pd.Index(values["text"]))]] = True
        else:
            labels.append(values[is_code[values["node"]]])
    every = [
        values.assign(kind=kind) for kind, (_, values) in zip(_kinds(ids, names), ids, strict=True)
    ]
    if (own := rows.facts.ids) is not None:
        node, text = names.get_indexer(as_text(own.index)), own.astype("str").reset_index(drop=True)
        kind = text.str.replace(r"(?s)\t.*|^[^\t]*$", "", regex=True)
        every.append(pd.DataFrame({"node": node, "text": text, "kind": kind})[node >= 0])
        is_person[node[(node >= 0) & (kind == BORN)]] = True
    by_kind = pd.concat(every).groupby("kind") if every else []
    numbers = [_by_node(values, len(names)) for _, values in by_kind]
    successions = [] if days is None else list(_successions(ids, links, len(names), days))
    empty = pd.DataFrame({"node": np.zeros(0, np.intp), "text": pd.Series([], dtype=str)})
    label_table = pd.concat([empty, *labels]).drop_duplicates().reset_index(drop=True)
    is_code &= are_codes and is_code.sum() >= _FEWEST_CODES
    return Known(is_held, is_code, is_person, numbers, label_table, successions)


def _columns(
    links: Links, names: pd.Index, rows: EdgeRows, are_codes: bool
) -> Iterator[tuple[Detail, int, pd.DataFrame]]:
    """The ids, the holders' types and the companies' names, as distinct pairs of node and text."""
    attributes = pd.DataFrame() if rows.attributes is None else rows.attributes
    of_nodes = [Detail(str(name), cells, None) for name, cells in attributes.items()]
    for at, detail in enumerate([*rows.details, *of_nodes]):
        named = heading(detail.name)
        is_name = named.has("company", "name", "security") and not named.has("trait", "holder")
        if detail.is_id:
            sides = [1, 0] if detail.end is None else [detail.end]
        elif named.has("trait") and detail.end != 1:
            sides = [0]
        elif are_codes and is_name and detail.end != 0 and not named.has("id", "ticker"):
            sides = [1]
        else:
            continue
        if at < len(rows.details):
            cells = detail.cells.iloc[links.row]
            found = {side: _distinct(links[1 + side], cells) for side in sides}
        else:
            node = names.get_indexer(as_text(attributes.index))
            found = {sides[0]: _distinct(node, detail.cells)}
        # An id whose heading names no side is of that side with which it pairs off better.
        side = min(found, key=lambda side: _misfit(found[side]))
        yield detail, side, found[side]


def _misfit(pairs: pd.DataFrame) -> int:
    return int(pairs["node"].duplicated().sum() + pairs["text"].duplicated().sum())


def _distinct(node: np.ndarray, cells: pd.Series) -> pd.DataFrame:
    codes, texts = pd.factorize(cells.mask(is_missing(cells)))
    pairs = pd.unique((node.astype(np.int64) * len(texts) + codes)[(codes >= 0) & (node >= 0)])
    node, code = np.divmod(pairs, max(len(texts), 1))
    return pd.DataFrame({"node": node, "text": as_text(texts)[code]})


def _by_node(values: pd.DataFrame, size: int) -> np.ndarray:
    """A name with several ids, as a company with two classes of shares has, keeps the first."""
    ids = np.full(size, np.iinfo(np.intp).max)
    np.minimum.at(ids, values["node"], pd.factorize(values["text"], sort=True)[0])
    return np.where(ids < len(values), ids, -1)


def _kinds(ids: list[tuple[Detail, pd.DataFrame]], names: pd.Index) -> list[str]:
    """Two columns have ids of one kind if both are headed "LEI", say, or give a party the same."""
    kinds: list[str] = []
    for detail, values in ids:
        kind = next((w for w in words(detail.name) if w in lexicon.PARTY_IDS.split()), detail.name)
        for earlier, (_, other) in zip(kinds, ids, strict=False):
            both = values.merge(other, on="text")[["node_x", "node_y"]][:1000].to_numpy()
            if any(key(names[one])[:8] == key(names[two])[:8] for one, two in both.tolist()):
                kind = earlier
        kinds.append(kind)
    return kinds


def _successions(
    ids: list[tuple[Detail, pd.DataFrame]], links: Links, size: int, days: Floats
) -> Iterator[tuple[int, int]]:
    """An id whose names are in use at the same time may be a filer's, and not the party's own."""
    for _, values in ids:
        values = values[~values["node"].duplicated(keep=False)]
        if (shared := values[values["text"].duplicated(keep=False)]).empty:
            continue
        first, last = np.full((2, size), np.nan)
        for bound, reach in ((first, np.fmin), (last, np.fmax)):
            reach.at(
                bound, links.target if shared["side"].iloc[0] else links.source, days[links.row]
            )
        shared = shared.assign(first=first[shared["node"]], last=last[shared["node"]])
        shared = shared.sort_values(["text", "first"])
        before = shared.groupby("text")[["node", "last"]].shift()
        overlaps = before["node"].notna() & ~(before["last"] < shared["first"])
        follows = before["node"].notna() & ~shared["text"].isin(shared["text"][overlaps])
        yield from zip(before["node"][follows].astype(int), shared["node"][follows], strict=True)
