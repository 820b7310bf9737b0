"""`rename="auto"`: join the names that are surely one party, by all that the table knows."""

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ndmdnd_jax.network.accounts import ACCOUNT, clients_of
from ndmdnd_jax.network.joining import same_parties, shared_cores
from ndmdnd_jax.network.legal_forms import is_same_form
from ndmdnd_jax.network.names import as_text
from ndmdnd_jax.network.parsing import has_form, parsed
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
    node = entries["node"].to_numpy()
    pairs = np.c_[node, node[_first_of_party(entries, known, links, rows)]]
    first, second = np.vstack([pairs, np.array(known.successions, np.intp).reshape(-1, 2)]).T
    graph = coo_array((np.ones(len(first), bool), (first, second)), shape=(len(names), len(names)))
    party = connected_components(graph, directed=False)[1]

    # A row for each node, with its own `name` and the `text` that it would give its party.
    table = entries[(np.bincount(party)[party[node]] > 1) | entries["is_client"]]
    table = table.drop_duplicates("node")
    table = table.assign(name=names[table["node"]], party=party[table["node"]])
    table["text"] = table["text"].where(table["is_client"], table["name"])
    table = table.iloc[_kept_first(table, links, len(names), days)]
    kept = table.drop_duplicates("party").set_index("party")
    # A client that was not joined to its namesake must not take that name.
    clients = kept["text"][kept["is_client"]]
    taken = clients.index[clients.duplicated() | (names.get_indexer(pd.Index(clients)) >= 0)]
    kept.loc[taken, "text"] = kept["name"][taken]
    table = table.join(kept.add_prefix("new_"), on="party")
    table = table[table["name"] != table["new_text"]].sort_values(["new_text", "name"])
    columns = table["name"].array, table["new_text"].array, _reasons(table)
    return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)), dtype=str)


def _reasons(table: pd.DataFrame) -> np.ndarray:
    forms = table["form"].cat.categories
    is_same = np.array([[is_same_form(one, other) for other in forms] for one in forms])
    cases = {
        ACCOUNT: table["is_client"],
        "issuer's name": table["new_ticker"] >= 0,
        "id": table["core"] != table["new_core"],
        "spelling": is_same[table["form"].cat.codes, table["new_form"].cat.codes],
    }
    return np.array([*cases, "legal form"], object)[np.select(list(cases.values()), range(4), 4)]


def _entries(names: pd.Index, known: Known) -> pd.DataFrame:
    """Each `text` by which a `node` may be matched, parsed, and a number for its `ticker`."""
    own = pd.DataFrame({"node": np.arange(len(names)), "text": names})
    tagged = own[known.is_held & own["text"].str.endswith("]")]
    tagged = tagged[["node"]].join(tagged["text"].str.extract(_WITH_TICKER)).dropna()
    labels = pd.concat([known.labels.assign(ticker=names[known.labels["node"]]), tagged])
    labels["ticker"] = pd.factorize(labels["ticker"])[0]
    own = own[~np.isin(own["node"], labels["node"])].assign(ticker=-1)
    entries = pd.concat([own, labels], ignore_index=True)
    table = parsed(entries["text"])
    clients = clients_of(pd.Index(entries["text"]), table["core"])
    clients = clients[~known.is_held[entries["node"].to_numpy()[clients.index.astype(int)]]]
    if len(clients):
        entries.loc[clients.index, "text"] = clients
        table = parsed(entries["text"])
    return entries.assign(is_client=entries.index.isin(clients.index)).join(table)


def _first_of_party(
    entries: pd.DataFrame, known: Known, links: Links, rows: EdgeRows
) -> np.ndarray:
    node, ticker = entries["node"].to_numpy(), entries["ticker"].to_numpy()
    core = shared_cores(entries["text"], entries)
    core[known.is_code[node] & (ticker < 0)] = -1
    stake = _stakes_in_namesakes(node, core, len(known.is_held), links, rows)[node]
    # No company holds most of itself, so this is its parent, or the register is wrong.
    core[has_form(entries) & (stake > 0.5)] = -1
    # A founder often gives the firm their own name.
    is_person = known.is_person[node] | (stake >= 0)
    return same_parties(entries, core, [ticker, *(ids[node] for ids in known.ids)], is_person)


def _stakes_in_namesakes(
    node: np.ndarray, core: np.ndarray, size: int, links: Links, rows: EdgeRows
) -> Floats:
    """[nodes] the largest stake in a company with the same core: 0 if unknown, and -1 if none."""
    cores, stakes = np.full(size, -1, np.int32), np.full(size, -1.0)
    cores[node] = core
    source, target = cores[links.source], cores[links.target]
    own = links.only((source == target) & (source >= 0) & (links.source != links.target))
    whole = np.inf
    if len(own.row) and rows.unit in (*STAKES, None) and rows.weight is not None:
        unit = (
            rows.unit
            if rows.unit in WHOLES
            else scale_of(np.nan_to_num(links.weight), links.target)
        )
        whole = WHOLES[str(unit)]
    stake = np.nan_to_num(own.weight) / whole
    np.maximum.at(stakes, own.source, np.where(stake <= 1, stake, 0))
    return stakes


def _kept_first(table: pd.DataFrame, links: Links, size: int, days: Floats | None) -> np.ndarray:
    """The order of preference: a company's name, no account, the latest, one with a legal form, and
    the most used. The alphabet settles a tie, so that the order of the rows does not."""
    held, holds = (np.bincount(end, minlength=size) for end in (links.target, links.source))
    last = np.zeros((2, size))
    if days is not None:
        for side, end in enumerate((links.source, links.target)):
            np.fmax.at(last[side], end, days[links.row])
    node = table["node"].to_numpy()
    is_held = held[node] > 0
    keys = ~is_held, table["is_client"], -last[is_held.astype(int), node], ~has_form(table)
    uses = np.where(is_held, held[node], holds[node])
    return np.lexsort((np.argsort(table["name"].argsort()), -uses, *keys[::-1]))
