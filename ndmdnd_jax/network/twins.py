"""Find names that may be one node: other spellings, and ids that lost a leading zero."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

import numpy as np
import pandas as pd
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cpdist
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from ndmdnd_jax.network.joining import are_codes, shared_cores
from ndmdnd_jax.network.legal_forms import Form, is_same_form
from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.network.parsing import has_form, parsed

_ID = r"[0-9][0-9A-Z]*(?:\.[A-Z]{1,2})?"

# In a shorter name or word, one letter may well tell two parties apart.
_SHORTEST_WITH_A_SLIP, _SHORTEST_WORD = 12, 6

COLUMNS = ["name", "new_name", "reason", "edges"]


def likely_twins(network: Network) -> pd.DataFrame:
    """A row for each name that may stand for another, the one with the most edges first."""
    text = network.nodes.astype(str)
    source, target, _ = edges_of(network)
    degree = np.bincount(np.concatenate([source, target]), minlength=len(text))
    ids = [
        name
        for name in text[text.str.fullmatch(_ID)]
        if 2 * sum(map(str.isdigit, name)) > len(name)
    ]
    found = list(_lost_zeros(ids))
    if not pd.api.types.is_integer_dtype(network.nodes):
        own = ~are_codes(text)
        names = parsed(text[own]).assign(name=text[own], degree=degree[own])
        names["shared"] = shared_cores(text[own], names)
        alike = names[names["shared"] >= 0].sort_values(
            ["shared", "degree", "name"], ascending=[True, False, True]
        )
        rows = zip(*(alike[column].tolist() for column in ("shared", "name", "form")), strict=True)
        for _core, group in groupby(rows, itemgetter(0)):
            found += _spellings({name: form for _, name, form in group})
        found += _with_a_label(names)
    table = pd.DataFrame(found, columns=COLUMNS[:3])
    table["edges"] = degree[text.get_indexer(pd.Index(table["name"]))]
    order = table["edges"].groupby(table["new_name"]).transform("sum")
    return table.iloc[np.lexsort((table["new_name"], -order.to_numpy(int)))].reset_index(drop=True)


def likely_parties(network: Network) -> np.ndarray:
    """[nodes] the first of those that may be one party with it, slips of a letter included."""
    names, twins = network.nodes.astype(str), likely_twins(network)
    pairs = np.array([names.get_indexer(pd.Index(twins[column])) for column in COLUMNS[:2]])
    pairs = np.hstack([pairs[:, pairs[1] >= 0], slips(network)])
    graph = coo_array((np.ones(pairs.shape[1], bool), tuple(pairs)), shape=(len(names), len(names)))
    label = connected_components(graph, directed=False)[1]
    return np.asarray(np.unique(label, return_index=True)[1][label])


def slips(network: Network) -> np.ndarray:
    """[2, pairs] long names that differ by one letter within a long word."""
    text = network.nodes.astype(str)
    own = np.flatnonzero(~are_codes(text))
    words = parsed(text[own])["words"].set_axis(own)
    words, found = words[words.str.len() >= _SHORTEST_WITH_A_SLIP], []
    # A slip leaves the start or the end of a name whole.
    for spelled in (words, words.str[::-1]):
        node, ordered = spelled.sort_values().index.to_numpy(), spelled.sort_values().tolist()
        apart = cpdist(ordered[:-1], ordered[1:], scorer=Levenshtein.distance, score_cutoff=1)
        for at in np.flatnonzero(apart == 1).tolist():
            odd = set(ordered[at].split()) ^ set(ordered[at + 1].split())
            if all(word.isalpha() and len(word) >= _SHORTEST_WORD for word in odd):
                found.append(sorted(node[at : at + 2]))
    return np.unique(np.array(found, np.intp).reshape(-1, 2), axis=0).T


def _lost_zeros(ids: list[str]) -> Iterator[tuple[str, str, str]]:
    """An id's twin has more zeros. Without one, most ids may still show the right length."""
    padded = sorted((name for name in ids if name[0] == "0" and len(name) > 1), key=len)
    longest = {name.lstrip("0"): name for name in padded}
    width, count = Counter(map(len, ids)).most_common(1)[0] if ids else (0, 0)
    has_width = count > len(ids) / 2 and any(len(name) == width for name in padded)
    for name in ids:
        whole = longest.get(name.lstrip("0"), name.zfill(width) if has_width else name)
        if whole != name:
            yield name, whole, "lost a leading zero"


def _with_a_label(names: pd.DataFrame) -> list[tuple[str, str, str]]:
    """A firm's whole name with a word after it, as in "X LTD - REGISTRAR", may be its account."""
    labelled = names["name"][names["name"].str.contains(" - [A-Za-z]+$")]
    if labelled.empty:
        return []
    stems = parsed(labelled.str.replace(" - [A-Za-z]+$", "", regex=True)).assign(
        own=labelled.to_numpy()
    )
    near = stems[has_form(stems)].merge(names, on="words")
    near = near[near["form_x"].astype(object) == near["form_y"].astype(object)].drop_duplicates(
        "own"
    )
    return [(own, name, "account") for own, name in zip(near["own"], near["name"], strict=True)]


def _spellings(forms: dict[str, Form]) -> Iterator[tuple[str, str, str]]:
    """Among names with one core. The first name of each party is the one to keep."""
    # Unilever PLC and Unilever NV are two companies, and a plain Unilever could be either.
    kinds = set(forms.values())
    fullest = [form for form in kinds if not any(form < other for other in kinds)]
    kept: dict[Form, tuple[str, Form]] = {}
    for name, form in forms.items():
        fuller = [each for each in fullest if form <= each]
        first, its_form = kept.setdefault(fuller[0] if len(fuller) == 1 else form, (name, form))
        if first != name:
            yield name, first, "spelling" if is_same_form(form, its_form) else "legal form"
