"""Find names that may be one node: other spellings, and ids that lost a leading zero."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations, compress

import numpy as np
import pandas as pd

from ndmdnd_jax.network.network import Network, edges_of
from ndmdnd_jax.support.vocabulary import unaccented

# Each line is one word: its usual short form, and then its other spellings.
_LEGAL_FORMS = """ltd limited limitada ltda
pte private pvt
pty proprietary
inc incorporated
corp corporation corpn
co company cie
bhd berhad
sdn sendirian
ag aktiengesellschaft
ab aktiebolag
plc\nllc\nllp\nlp\ngmbh\nkg\nsa\nsas\nsarl\nspa\nsrl\nnv\nbv\nse\nas\nasa\noy\noyj\nkk\npt\ntbk"""
_OTHER_WORDS = """intl international
mgmt management mgt
hldg holding holdings hldgs
grp group
inv investment investments invt invts
sec securities secs
svc service services svcs
nominee nominees noms
adv advisors advisers advisor adviser
assn association
assoc associates
natl national
bros brothers
bk bank
tr trust
cap capital
partner partners
fund funds fd
ins insurance
singapore spore"""
_FORMS, _WORDS = (
    {word: line.split()[0] for line in lines.split("\n") for word in line.split()}
    for lines in (_LEGAL_FORMS, _OTHER_WORDS)
)
# Chinese, Japanese and Korean forms stand before or after a name, with no space.
_EASTERN = """ltd 股份有限公司 有限责任公司 有限責任公司 有限公司 (股)公司 股份公司 (股) 公司
ltd 有限会社 (有)
kk 株式会社 株式會社 (株) 주식회사 (주)
llc 合同会社 (同) 유한책임회사 유한회사 (유)
lp (有限合伙) 有限合伙 有限合夥 合資会社 합자회사"""
_EASTERN_FORMS = {
    word: line.split()[0] for line in _EASTERN.split("\n") for word in line.split()[1:]
}
_EASTERN_FORM = re.compile("|".join(map(re.escape, sorted(_EASTERN_FORMS, key=len, reverse=True))))
_VARIANTS = str.maketrans("臺峯", "台峰")
_MOST_FORMS = 4
_IGNORED = {"the", "and", "und", "et"}
_JOINED_FORM = re.compile(r"(?<=[a-z])(?=(?:Ltd|Limited|Co|Corp|Inc)\b)")
_MARKS_WITHIN_A_WORD = re.compile(r"['\u2019]|\.(?!\d)(?=\w\b)")
# A sign that ends a name tells it apart, as in C, C# and C++.
_WORD = re.compile(r"\d+(?:[.,]\d+)*|[^\W\d_]+[#+]*|^[-#@]")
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
    is_id = set(ids)
    alike = _sharing_a_core([name for name in edges if name not in is_id])
    alike.sort(key=lambda name: (-edges[name], name))
    found = [*_lost_zeros(ids), *_spellings(alike)]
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


def _sharing_a_core(names: list[str]) -> list[str]:
    """Most names have no twin, and sorting and grouping them all would take most of the time."""
    cores = pd.Series([core_and_form(name)[0] for name in names], dtype=object)
    return list(compress(names, cores.duplicated(keep=False)))


def _spellings(names: list[str]) -> Iterator[tuple[str, str, str]]:
    """Names with the same words. The first of `names` in a group is the one to keep."""
    groups = defaultdict(list)
    for name in names:
        core, forms = core_and_form(name)
        groups[core].append((name, forms))
    for core, group in groups.items():
        if len(core) < 3:
            continue
        # Unilever PLC and Unilever NV are two companies, and a plain Unilever could be either.
        kinds = {forms for _, forms in group}
        within = defaultdict(list)
        for fullest in kinds - {part for forms in kinds for part in _parts(forms) if part != forms}:
            for part in _parts(fullest):
                within[part].append(fullest)
        kept: dict[frozenset[str], tuple[str, frozenset[str]]] = {}
        for name, forms in group:
            fuller = within[forms]
            first, its_forms = kept.setdefault(
                fuller[0] if len(fuller) == 1 else forms, (name, forms)
            )
            if first != name:
                yield name, first, "spelling" if forms == its_forms else "legal form"


def _parts(forms: frozenset[str]) -> Iterator[frozenset[str]]:
    return (frozenset(part) for size in range(len(forms) + 1) for part in combinations(forms, size))


def core_and_form(name: str) -> tuple[str, frozenset[str]]:
    """The name's own words, joined, and its legal form."""
    plain = _MARKS_WITHIN_A_WORD.sub("", _JOINED_FORM.sub(" ", unaccented(name)).casefold())
    forms = set()
    if not plain.isascii():
        forms = {_EASTERN_FORMS[each] for each in _EASTERN_FORM.findall(plain)[:1]}
        plain = _EASTERN_FORM.sub(" ", plain).translate(_VARIANTS)
    words = [word for word in _WORD.findall(plain) if word not in _IGNORED]
    while len(words) > 1 and words[-1] in _FORMS and len(forms) < _MOST_FORMS:
        forms.add(_FORMS[words.pop()])
    if len(words) > 1 and words[0] == "pt":
        forms.add(words.pop(0))
    # Numbers keep their bounds, so that fund 1-12 is not fund 11-2.
    spelled = (
        f"{word}|" if word[0].isdigit() else _WORDS.get(word, _FORMS.get(word, word))
        for word in words
    )
    return "".join(spelled), frozenset(forms)
