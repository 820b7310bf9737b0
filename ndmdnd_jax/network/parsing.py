"""Names, taken apart into their own words and their legal forms.

Registers have millions. So Python sees only each distinct odd word, and each distinct pattern of
the words of legal forms.
"""

import re
from collections.abc import Iterable
from unicodedata import normalize

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ndmdnd_jax.network.legal_forms import FORM_WORDS, Form, form_among, without_eastern_form

# Each line is one word: its usual short form, and then its other spellings.
_ABBREVIATIONS = """intl international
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
mfg manufacturing
singapore spore
and und et
ltd limited
pte private
inc incorporated
corp corporation corpn
co company
bhd berhad"""
SHORT_WORDS = {
    word: line.split()[0] for line in _ABBREVIATIONS.split("\n") for word in line.split()
}
_VARIANTS = str.maketrans("臺峯\u0131", "台峰i")
_JOINED_FORM = r"([a-z])(Ltd|Limited|Co|Corp|Inc)\b"
_MARKS_WITHIN_A_WORD = re.compile(r"['\u2019]|(?<=\b\w)\.(?!\d)(?=\w\b)")
_ACCENT = re.compile(r"(?<=[a-z])[\u0300-\u036f]+")
# Python takes the vowel signs of Indian scripts and of Thai for punctuation. A sign that ends a
# word tells it apart, as in C, C# and C++.
_WORD = re.compile(r"\d+(?:[.,]\d+)*|(?:[^\W\d_]|[\u0900-\u0eff])+[#+]*")


def parsed(names: Iterable[str]) -> pd.DataFrame:
    """A row for each name.

    - `words` are its own, without case, accents and punctuation, and abbreviated.
    - `core` is what all names share that may be spellings of each other.
    - `form` is its legal `Form`, as a category, and `may_be_initials` a doubt of that.
    - `accents` are those that its Latin letters had.
    """
    given = names if isinstance(names, pd.Index | pd.Series) else list(names)
    text = pd.Series(pd.array(given, dtype="str")).str.replace(_JOINED_FORM, r"\1 \2", regex=True)
    foreign = np.flatnonzero(~np.asarray(pc.string_is_ascii(_arrow(text)), bool))
    plain = [_plain(name) for name in text.iloc[foreign].tolist()]
    accents = pd.Series("", text.index, dtype="str")
    if plain:
        text.iloc[foreign], accents.iloc[foreign] = ([row[at] for row in plain] for at in (0, 1))
    name, word, vocabulary = _words(pc.ascii_lower(_arrow(text)))

    def joined(kept: np.ndarray | slice, spelled: pa.Array, mark: str) -> pa.Array:
        starts = np.searchsorted(name[kept], np.arange(len(text) + 1))
        lists = pa.LargeListArray.from_arrays(starts, spelled.take(word[kept]))
        return pc.binary_join(lists, pa.scalar(mark, pa.large_string()))

    is_form_word = pc.is_in(vocabulary, pa.array(FORM_WORDS, pa.large_string()))
    patterns = joined(
        slice(None), pc.if_else(is_form_word, vocabulary, "x"), " "
    ).dictionary_encode()
    found = [form_among(tuple(each.split())) for each in patterns.dictionary.to_pylist()]
    pattern = patterns.indices.to_numpy()
    before, after, doubt = (
        np.array([each[at] for each in found], int)[pattern] for at in (1, 2, 3)
    )
    count = np.bincount(name, minlength=len(text))
    place = np.arange(len(name)) - (np.cumsum(count) - count)[name]
    is_own = (place >= before[name]) & (place < (count - after)[name])

    short = pd.Series(vocabulary, dtype="str")
    short = short.map(pd.Series(SHORT_WORDS, dtype="str")).astype("str").fillna(short)
    # Numbers keep their bounds, so that fund 1-12 is not fund 11-2.
    in_core = short.mask(short.str.match(r"\d"), short + "|").mask(short == "and", "")
    columns = {
        "words": pd.Series(joined(is_own, _arrow(short), " "), dtype="str"),
        "core": pd.Series(joined(is_own, _arrow(in_core), ""), dtype="str"),
        "form": _forms([each.form for each in found], pattern, foreign, [row[2] for row in plain]),
    }
    return pd.DataFrame(columns | {"may_be_initials": doubt > 0, "accents": accents})


def has_form(names: pd.DataFrame) -> np.ndarray:
    return np.asarray(names["form"].cat.codes > 0)


def _forms(
    forms: list[Form], pattern: np.ndarray, foreign: np.ndarray, eastern: list[Form]
) -> pd.Categorical:
    """The first category is the lack of one."""
    codes = {Form(): 0}
    code = np.array([codes.setdefault(form, len(codes)) for form in forms], int)[pattern]
    both = (forms[at] | form for at, form in zip(pattern[foreign].tolist(), eastern, strict=True))
    code[foreign] = [codes.setdefault(form, len(codes)) for form in both]
    return pd.Categorical.from_codes(code, pd.Index(list(codes), dtype=object))


def _plain(name: str) -> tuple[str, str, Form]:
    """Of a name with more than ASCII: its plain text, its accents, and any form without a space."""
    text = normalize("NFKD", name.casefold().translate(_VARIANTS)).lower()
    bare, form = without_eastern_form(normalize("NFC", _ACCENT.sub("", text)))
    return bare, "".join(_ACCENT.findall(text)), form


def _words(text: pa.Array) -> tuple[np.ndarray, np.ndarray, pa.Array]:
    """For each word in order, the name that it is of and its place in the vocabulary. And that."""
    pieces = pc.utf8_split_whitespace(text)
    coded = pieces.flatten().dictionary_encode()
    distinct, piece = coded.dictionary, coded.indices.to_numpy()
    is_word = pc.or_(pc.ascii_is_alpha(distinct), pc.ascii_is_decimal(distinct))
    odd = np.flatnonzero(~np.asarray(is_word, bool) | np.asarray(pc.equal(distinct, "the"), bool))
    split = pa.array(list(map(_split, distinct.take(odd).to_pylist())), pa.list_(pa.large_string()))
    # A piece is `size` words of the vocabulary, from `first` on.
    first, size = np.arange(len(distinct)), np.ones(len(distinct), np.intp)
    first[odd], size[odd] = len(distinct) + split.offsets.to_numpy()[:-1], np.diff(split.offsets)
    size = size[piece]
    word = np.repeat(first[piece] - (np.cumsum(size) - size), size) + np.arange(size.sum())
    name = np.repeat(pc.list_parent_indices(pieces).to_numpy(), size)
    return name, word, pa.concat_arrays([distinct, split.flatten()])


def _split(piece: str) -> list[str]:
    words = _WORD.findall(_MARKS_WITHIN_A_WORD.sub("", piece).replace("&", " and "))
    return [word for word in words if word != "the"]


def _arrow(text: pd.Series) -> pa.Array:
    array = pa.array(text, pa.large_string())
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
