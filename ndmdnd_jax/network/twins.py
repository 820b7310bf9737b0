"""Find names that may be one node: other spellings, and ids that lost a leading zero."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ndmdnd_jax.network.joining import cores_of, sharing_a_core
from ndmdnd_jax.network.legal_forms import Form, is_same_form, parsed
from ndmdnd_jax.network.network import Network, edges_of

_LABELLED = re.compile(r"(.*\S) - \w+")
_ID = re.compile(r"[0-9][0-9A-Z]*(?:\.[A-Z]{1,2})?")

COLUMNS = ["name", "new_name", "reason", "edges"]


def likely_twins(network: Network) -> pd.DataFrame:
    """A row for each name that may stand for another, the one with the most edges first."""
    names = network.nodes.astype(str).tolist()
    source, target, _ = edges_of(network)
    degree = np.bincount(np.concatenate([source, target]), minlength=len(names)).tolist()
    edges = dict(zip(names, degree, strict=True))
    ids = [
        name
        for name in names
        if _ID.fullmatch(name) and 2 * sum(map(str.isdigit, name)) > len(name)
    ]
    found = list(_lost_zeros(ids))
    for group in sharing_a_core(cores := cores_of(names)):
        found += _spellings(sorted((names[at] for at in group), key=lambda n: (-edges[n], n)))
    found += _with_a_label(names, cores)
    table = pd.DataFrame([(*row, edges[row[0]]) for row in found], columns=COLUMNS)
    order = table["edges"].groupby(table["new_name"]).transform("sum")
    return table.iloc[np.lexsort((table["new_name"], -order.to_numpy(int)))].reset_index(drop=True)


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


def _with_a_label(names: list[str], cores: pd.Series) -> Iterator[tuple[str, str, str]]:
    """A firm's whole name with a word after it, as in "X LTD - REGISTRAR", may be its account."""
    stems = {name: parsed(found[1]) for name in names if (found := _LABELLED.fullmatch(name))}
    if stems := {name: stem for name, stem in stems.items() if stem.form}:
        near = np.flatnonzero(cores.isin([stem.core for stem in stems.values()]))
        firms = {parsed(names[at])[:2]: names[at] for at in near}
        yield from (
            (name, firms[stem[:2]], "account") for name, stem in stems.items() if stem[:2] in firms
        )


def _spellings(group: list[str]) -> Iterator[tuple[str, str, str]]:
    """Among names with one core. The first name of each party is the one to keep."""
    forms = [parsed(name).form for name in group]
    # Unilever PLC and Unilever NV are two companies, and a plain Unilever could be either.
    kinds = set(forms)
    fullest = [form for form in kinds if not any(form < other for other in kinds)]
    kept: dict[Form, tuple[str, Form]] = {}
    for name, form in zip(group, forms, strict=True):
        fuller = [each for each in fullest if form <= each]
        first, its_form = kept.setdefault(fuller[0] if len(fuller) == 1 else form, (name, form))
        if first != name:
            yield name, first, "spelling" if is_same_form(form, its_form) else "legal form"
