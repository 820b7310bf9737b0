"""`rename="auto"`: join the names that are surely one party, by all that the table knows."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ndmdnd_jax.network.accounts import ACCOUNT, ACCOUNT_MARK, client_of
from ndmdnd_jax.network.joining import Party, cores_of, same_parties, sharing_a_core
from ndmdnd_jax.network.legal_forms import is_same_form, parsed
from ndmdnd_jax.network.names import as_text
from ndmdnd_jax.network.units import WHOLES, scale_of
from ndmdnd_jax.reading.build.known import Known, known_of
from ndmdnd_jax.reading.rows import STAKES, EdgeRows, Links
from ndmdnd_jax.reading.values.numerals import Floats

COLUMNS = ["name", "new_name", "reason"]

_WITH_TICKER = r"^(?P<text>.*\S)\s*\[(?P<ticker>[A-Z0-9][A-Z0-9.:-]{0,11})\]$"


def find_spellings(
    links: Links, names: pd.Index, rows: EdgeRows, days: Floats | None
) -> pd.DataFrame:
    """Each `name` that gives way to a `new_name`, and the `reason`. `links` are of all dates."""
    names = as_text(names)
    known = known_of(links, names, rows, days)
    entries = _entries(names, known)
    pairs = [*_joined_pairs(entries, known, links, rows), *known.successions]
    first, second = np.array(pairs, np.intp).reshape(-1, 2).T
    graph = coo_array((np.ones(len(first)), (first, second)), shape=(len(names), len(names)))
    party = connected_components(graph, directed=False)[1]

    # By node: its own `name`, and the `text` that it would give its party. An account has two.
    clients = entries[entries["is_client"]].set_index("node")["text"]
    node = np.union1d(np.flatnonzero(np.bincount(party)[party] > 1), clients.index).astype(np.intp)
    table = pd.DataFrame({"name": names[node], "party": party[node]}, node)
    table["text"] = table["name"].mask(table.index.isin(clients.index), clients)
    table["parsed"] = pd.Series([parsed(text) for text in table["text"].tolist()], node, object)
    table["has_ticker"] = table.index.isin(entries["node"][entries["ticker"] != ""])
    table = table.iloc[_kept_first(table, links, len(names), days)]

    kept = table.drop_duplicates("party").set_index("party")
    # A client that was not joined to its namesake must not take that name.
    is_taken = (kept["text"] != kept["name"]) & (
        kept["text"].isin(names) | kept["text"].duplicated()
    )
    kept["text"] = kept["text"].mask(is_taken, kept["name"])
    table = table.join(kept.add_prefix("new_"), on="party")
    table = table[table["name"] != table["new_text"]].sort_values(["new_text", "name"])
    columns = table["name"].tolist(), table["new_text"].tolist(), map(_reason, table.itertuples())
    return pd.DataFrame(list(zip(*columns, strict=True)), columns=COLUMNS, dtype=str)


def _reason(row: Any) -> str:
    if row.text != row.name:
        return ACCOUNT
    if row.parsed.core != row.new_parsed.core:
        return "issuer's name" if row.new_has_ticker else "id"
    return "spelling" if is_same_form(row.parsed.form, row.new_parsed.form) else "legal form"


def _entries(names: pd.Index, known: Known) -> pd.DataFrame:
    """Each `text` by which a `node` may be matched, its `core`, and the `ticker` that it is of."""
    own = pd.DataFrame({"node": np.arange(len(names)), "text": names, "ticker": ""})
    tagged = own[known.is_held & own["text"].str.endswith("]")]
    tagged = tagged[["node"]].join(tagged["text"].str.extract(_WITH_TICKER)).dropna()
    labels = pd.concat([known.labels.assign(ticker=names[known.labels["node"]]), tagged])
    own = own[~known.is_code & ~own["node"].isin(labels["node"])]
    entries = pd.concat([own, labels], ignore_index=True).assign(is_client=False)
    entries["core"] = cores_of(entries["text"].tolist())
    may_be_account = entries["text"].str.contains(ACCOUNT_MARK) & ~known.is_held[entries["node"]]
    if may_be_account.any():
        cores = set(entries["core"][~may_be_account].dropna().tolist())
        clients = entries["text"][may_be_account].map(lambda text: client_of(text, cores)).dropna()
        entries.loc[clients.index, "text"] = clients.to_numpy()
        entries.loc[clients.index, "core"] = cores_of(clients.tolist()).to_numpy()
        entries.loc[clients.index, "is_client"] = True
    return entries


def _joined_pairs(
    entries: pd.DataFrame, known: Known, links: Links, rows: EdgeRows
) -> Iterator[tuple[int, int]]:
    node, text, ticker = (entries[column].tolist() for column in ("node", "text", "ticker"))
    in_namesake = _stakes_in_namesakes(entries, len(known.is_held), links, rows)
    for group in sharing_a_core(entries["core"]):
        alike = {}
        for at in group:
            name, stake = parsed(text[at]), in_namesake.get(node[at])
            # No company holds most of itself, so this is its parent, or the register is wrong.
            if name.form and stake is not None and stake > 0.5:
                continue
            ids = known.ids(node[at]) | ({("ticker", ticker[at])} if ticker[at] else set())
            # A founder often gives the firm their own name.
            alike[at] = Party(name, ids, stake is not None or bool(known.is_person[node[at]]))
        for first, *others in same_parties(alike):
            yield from ((node[first], node[other]) for other in others)


def _stakes_in_namesakes(
    entries: pd.DataFrame, size: int, links: Links, rows: EdgeRows
) -> dict[int, float]:
    """For each holder of a company with the same core, its largest stake: 0 if that is unknown."""
    core = np.full(size, -1)
    core[entries["node"]] = pd.factorize(entries["core"])[0]
    source, target = core[links.source], core[links.target]
    own = links.only((source == target) & (source >= 0) & (links.source != links.target))
    weight = np.nan_to_num(links.weight)
    whole = np.inf
    if len(own.row) and rows.unit in (*STAKES, None) and rows.weight is not None:
        whole = WHOLES.get(str(rows.unit)) or WHOLES[scale_of(weight, links.target)]
    stakes: dict[int, float] = defaultdict(float)
    for holder, stake in zip(own.source.tolist(), np.nan_to_num(own.weight) / whole, strict=True):
        stakes[holder] = max(stakes[holder], stake if stake <= 1 else 0)
    return stakes


def _kept_first(table: pd.DataFrame, links: Links, size: int, days: Floats | None) -> np.ndarray:
    """The order of preference: a company's name, no account, the latest, a fuller legal form, and
    the most used."""
    held, holds = (np.bincount(end, minlength=size) for end in (links.target, links.source))
    last = np.zeros((2, size))
    if days is not None:
        for side, end in enumerate((links.source, links.target)):
            np.fmax.at(last[side], end, days[links.row])
    node = table.index.to_numpy()
    is_held = held[node] > 0
    return np.lexsort(
        (
            pd.factorize(table["name"], sort=True)[0],
            -np.where(is_held, held[node], holds[node]),
            [not name.form for name in table["parsed"]],
            -last[is_held.astype(int), node],
            table["text"] != table["name"],
            ~is_held,
        )
    )
