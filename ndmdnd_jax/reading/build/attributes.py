"""Node attributes: from a table of nodes, a graph, or columns that are constant for a node."""

import numpy as np
import pandas as pd

from ndmdnd_jax.network.names import as_text, is_missing
from ndmdnd_jax.reading.build.renaming import renamed
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import Detail, Links
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import counted, listed, quoted
from ndmdnd_jax.support.vocabulary import NAME_COLUMNS, key, kind_of_node

_TRIAL_ROWS = 5_000
_NONE, _SEVERAL = -1, -2
_SEVERAL_VALUES = 0.1  # the most nodes that may have them
_PLAIN_NUMBER = r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,2})?"


def from_details(
    details: list[Detail], links: Links, names: pd.Index, are_joined: bool
) -> tuple[pd.DataFrame, list[pd.Series]]:
    """The columns whose value never differs between two rows of one node, and those of ids.

    A few nodes may have several ids, and then have none. A few may have several values of text, if
    its heading names their side or names `are_joined`, and then have their most frequent.
    """
    columns: dict[str, pd.Series] = {}
    ids: dict[int, pd.Series] = {}
    for name, cells, end, is_id in details:
        # Most columns fail within their first rows, which saves coding the rest.
        trial, values = _coded(cells.iloc[links.row[:_TRIAL_ROWS]])
        is_lenient = (end is not None or are_joined) and not is_id and _is_text(values)
        spare = 0.5 if is_lenient else _SEVERAL_VALUES * is_id
        ends = [
            at for at in ((0, 1) if end is None else (end,)) if _fits(trial, links[1 + at], spare)
        ]
        if not ends:
            continue
        codes, values = _coded(cells.iloc[links.row])
        found = {at: _by_node(codes, links[1 + at], len(names)) for at in ends}
        if is_lenient:
            found = {at: _by_majority(own, codes, links[1 + at]) for at, own in found.items()}
        found = {at: own for at, own in found.items() if _share_mixed(own) <= spare * is_id}
        if not found or (len(values) < 2 and end is None):
            continue
        # The side with fewer nodes has more rows that bear the column out.
        side = min(found, key=lambda at: np.sum(found[at] != _NONE))
        is_borne_out = np.sum(found[side] != _NONE) < np.sum(codes >= 0)
        if is_borne_out or end is not None or (_is_text(values) and len(found) == 1):
            column = pd.Series(values).reindex(found[side]).set_axis(names)
            columns |= {} if _share_mixed(found[side]) else {name: column}
            if is_id and side not in ids:
                known = found[side] >= 0
                ids[side] = f"{side}\t" + pd.Series(
                    as_text(values[found[side][known]]), names[known]
                )
    return pd.DataFrame(columns, index=names), [ids[side] for side in sorted(ids)]


def _is_text(values: pd.Index) -> bool:
    return not pd.api.types.is_numeric_dtype(_typed(pd.Series(values[:100])))


def _by_majority(own: np.ndarray, codes: np.ndarray, node: np.ndarray) -> np.ndarray:
    """Settle the nodes with several values, if they are few among those with several rows."""
    node, codes = node[codes >= 0], codes[codes >= 0]
    if not 0 < np.sum(own == _SEVERAL) <= max(_SEVERAL_VALUES * np.sum(np.bincount(node) > 1), 1):
        return own
    mixed = own[node] == _SEVERAL
    counts = pd.DataFrame({"node": node[mixed], "code": codes[mixed]}).value_counts()
    best = counts.index.to_frame(index=False).drop_duplicates("node")
    own[best["node"]] = best["code"]
    return own


def one_id_each(ids: list[pd.Series]) -> pd.Series | None:
    """By name. The first that is given for a name stands, unless another name has it too."""
    if not ids:
        return None
    first = pd.concat(ids).loc[lambda each: ~each.index.duplicated()]
    return first[~first.duplicated(keep=False)]


def _coded(cells: pd.Series) -> tuple[np.ndarray, pd.Index]:
    try:
        return pd.factorize(cells.mask(is_missing(cells)))
    except (TypeError, NotImplementedError):
        return np.full(len(cells), -1), pd.Index([])


def _by_node(codes: np.ndarray, node: np.ndarray, num_nodes: int) -> np.ndarray:
    """Each node's one code, or else `_NONE` or `_SEVERAL`."""
    node, codes = node[codes >= 0], codes[codes >= 0]
    own = np.full(num_nodes, _NONE)
    own[node] = codes
    own[node[own[node] != codes]] = _SEVERAL
    return own


def _share_mixed(own: np.ndarray) -> float:
    """Of the nodes with a value, the share with several. It is 1 if no node has any."""
    return float(np.mean(own[own != _NONE] == _SEVERAL)) if (own != _NONE).any() else 1


def _fits(codes: np.ndarray, node: np.ndarray, spare: float) -> bool:
    some = node[: len(codes)]
    return not (codes >= 0).any() or _share_mixed(_by_node(codes, some, some.max() + 1)) <= spare


def keyed_by_node(
    table: pd.DataFrame, nodes: pd.Index, new_names: dict[str, str], request: Request
) -> pd.DataFrame:
    """The user's table, indexed by its column that holds the most names of nodes."""
    known = nodes.astype(str)
    candidates, by_code = [], _by_code(known)
    for at, (name, cells) in enumerate(table.items()):
        keys = as_text(pd.Index(cells))
        # With `bipartite`, the id 7 under the heading company_id is the node "company 7".
        for each in (keys, kind_of_node(str(name)) + " " + keys, renamed(keys, by_code)):
            matched = int(known.isin(renamed(each, new_names)).sum())
            is_named = key(name) in NAME_COLUMNS and matched > 0
            candidates.append((2 * matched if is_named else matched, -at, matched, each))
    _, place, matched, keys = max(candidates, key=lambda each: each[:2], default=(0, 0, 0, None))
    if keys is None or not matched:
        raise InputError(
            f"No column of the attributes ({listed(table.columns)}) holds names of nodes, such as "
            f"{listed(nodes[:3])}. Add a column headed 'node', or give a dict such as "
            "{node: {'country': 'CA'}}."
        )
    strangers = keys[~renamed(keys, new_names).isin(known)]
    request.note(
        f"Matched the attributes to {matched:,} of {counted(len(nodes), 'node')} by their column "
        f"{quoted(table.columns[-place])}."
        + (f" Their other rows are no nodes: {listed(strangers, 3)}." if len(strangers) else "")
    )
    return table.iloc[:, np.arange(table.shape[1]) != -place].set_axis(keys)


def _by_code(names: pd.Index) -> dict[str, str]:
    """By a code in brackets, such as the ticker in "Apple Inc [AAPL]", the one name that has it."""
    coded = names[names.str.endswith(("]", ")"))]
    codes = pd.Index(coded.str.extract(r". [\[(]([^\[\]()a-z ]+)[\])]$", expand=False))
    is_own = codes.notna() & ~codes.duplicated(keep=False) & ~codes.isin(names)
    return dict(zip(codes[is_own], coded[is_own], strict=True))


def combined(
    tables: list[pd.DataFrame], nodes: pd.Index, new_names: dict[str, str], request: Request
) -> pd.DataFrame:
    """One row for each node. Where tables share a column, the later table's values stand."""
    columns: dict[str, pd.Series] = {}
    for table in (table for table in tables if table.shape[1]):
        is_aligned = table.index is nodes
        keys = nodes if is_aligned else renamed(as_text(table.index), new_names)
        at = np.arange(len(nodes)) if is_aligned else nodes.astype(str).get_indexer(keys)
        for label, cells in table.items():
            name, values = " ".join(str(label).split()), _typed(cells).set_axis(at)
            values = values[(at >= 0) & values.notna().to_numpy()]
            first = values[~values.index.duplicated()]
            if len(first) < len(values) and (differs := values != first[values.index]).any():
                request.caution(
                    f"The node {quoted(nodes[differs.idxmax()])} has two values of {quoted(name)}. "
                    "The first was kept."
                )
            if len(first) and name:
                new = first.reindex(range(len(nodes)))
                columns[name] = _filled(new, columns[name]) if name in columns else new
    if columns:
        request.note(f"Kept the node attributes {listed(columns)}.")
    return pd.DataFrame(columns, index=range(len(nodes)))


def _filled(new: pd.Series, old: pd.Series) -> pd.Series:
    return _typed(new.astype(object).where(new.notna(), old.astype(object)))


def _typed(cells: pd.Series) -> pd.Series:
    """Whole numbers, other numbers or text. A code such as 007 is text."""
    if cells.dtype.kind not in "iuf":
        text = cells.astype(object).map(str, na_action="ignore").astype("str")
        text = text.mask(is_missing(cells))
        filled = text.dropna()
        known = filled[~filled.isin(["NA", "N/A", "n/a", "n.a.", "-", "nan"])]
        if known.empty or not known.str.fullmatch(_PLAIN_NUMBER).all():
            return text
        cells = pd.to_numeric(text, errors="coerce")
    values = cells.astype(float).replace([np.inf, -np.inf], np.nan)
    is_whole = (values.dropna() % 1 == 0).all() and not (values.abs() >= 2**53).any()
    return values.astype("Int64") if is_whole else values
