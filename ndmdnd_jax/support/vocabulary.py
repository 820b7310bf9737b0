"""What a column's heading suggests. Its values have the last word: see `profile`."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import chain
from typing import NamedTuple
from unicodedata import category, normalize

from ndmdnd_jax.support import lexicon

HOLDERS = ("holder", "agent")
COMPANIES = ("company", "held", "security", "ticker")
MEASURES = ("percent", "stake", "weight", "amount")
NAME_COLUMNS = ("node", "nodes", "id", "name", "names", "vertex", "label")

_ENDS = tuple((tuple(sources.split()), tuple(targets.split())) for sources, targets in lexicon.ENDS)
_NUMBERED_ENDS = ((("1",), ("2",)), (("a",), ("b",)))
_FILLERS = ("id", "name", "node", "vertex", "code")
_NODE_WORDS = {*NAME_COLUMNS, *lexicon.NODES.split()} | {
    word for sides in _ENDS for side in sides for word in side
}
# Only users and items are two kinds of node. The other usual ends are roles that any node may take.
_NEUTRAL = {word for sides in _ENDS if "user" not in sides[0] for side in sides for word in side}
# Each ending of a plural or a case, and what the dictionary's form has in its place.
_ENDINGS = (
    *((ending, "") for ending in ("s", "es", "e", "en", "n", "er", "i", "ы", "ов", "\u0430")),
    *(("ies", "y"), ("i", "a"), ("i", "e"), ("и", "я")),
)
_UNSPACED_SCRIPT = re.compile("[\u0e00-\u0e7f\u3040-\u9fff\uac00-\ud7af]")
_LONGEST_TERM = 24


def words(name: object) -> list[str]:
    """The lower-case words of a name such as "FromNodeId", "percent_out" or "gene1"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|[A-Z]+\b)", " ", str(name)[:200])
    return re.findall(r"[^\W\d_]+|\d+|%", unaccented(spaced).casefold())


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    letters = (letter for letter in normalize("NFKD", text) if category(letter)[0] != "M")
    return normalize("NFC", "".join(letters)).replace("\u0131", "i")


def key(name: object) -> str:
    """A name without its case, accents, spaces and punctuation."""
    return "".join(words(name))


def says(text: object, terms: str) -> bool:
    """Whether the text has one of the terms, as a word or as up to four words in a row."""
    own, found = words(text), _keys(terms)
    runs = ("".join(own[at : at + size]) for at in range(len(own)) for size in (1, 2, 3, 4))
    if not found.isdisjoint(runs):
        return True
    joined = "".join(own)
    return any(term in joined for term in found if _UNSPACED_SCRIPT.search(term))


@lru_cache
def _keys(terms: str) -> frozenset[str]:
    return frozenset(map(key, terms.split()))


_TERMS = {concept: [*map(key, terms.split())] for concept, terms in lexicon.CONCEPTS.items()}
_ORDER = {term: at for at, term in enumerate(dict.fromkeys(chain(*_TERMS.values())))}
_CONCEPTS = {term: {name for name in _TERMS if term in _TERMS[name]} for term in _ORDER}


class Heading(NamedTuple):
    terms: tuple[str, ...]
    """Its words, the known ones in the lexicon's form."""
    concepts: frozenset[str]

    def has(self, *concepts: str) -> bool:
        return not self.concepts.isdisjoint(concepts)

    @property
    def is_known(self) -> bool:
        """Whether all its words are known, as in "Major shareholder" but not in "North Fund"."""
        return bool(self.concepts - {"filler"}) and all(term in _ORDER for term in self.terms)

    def order(self, *concepts: str) -> int:
        """The place in the lexicon of its likeliest word for one of the concepts."""
        found = (term for term in self.terms if _CONCEPTS.get(term, set()) & {*concepts})
        return min((_ORDER[term] for term in found), default=len(_ORDER))

    @property
    def names_a_party(self) -> bool:
        return self.has(*HOLDERS, *COMPANIES) and not self.has("trait", "time", "rank", "citation")

    @property
    def names_a_measure(self) -> bool:
        """A percentage is one whatever else is said, as in "Percent of class at year end"."""
        return self.has("percent") or (
            self.has(*MEASURES) and not self.has("time", "id", "rank", "trait")
        )


@lru_cache(4096)
def heading(name: str) -> Heading:
    rest, terms = words(name), []
    while rest:
        size = next((size for size in (3, 2) if _phrase(rest[:size])), 1)
        terms += _parts("".join(rest[:size]))
        rest = rest[size:]
    # W alone is a weight, but within a Polish heading it is a preposition.
    telling = [term for term in terms if len(terms) == 1 or term not in ("w", "n")]
    return Heading(tuple(terms), frozenset().union(*(_CONCEPTS.get(term, ()) for term in telling)))


def _phrase(parts: list[str]) -> bool:
    joined = "".join(parts)
    return len(parts) > 1 and (joined in _ORDER or (len(parts[-1]) > 3 and bool(_term(joined))))


def _term(word: str) -> str | None:
    if word in _ORDER:
        return word
    stems = (word.removesuffix(ending) + put for ending, put in _ENDINGS if word.endswith(ending))
    return next((stem for stem in stems if len(stem) > 3 and stem in _ORDER), None)


def _parts(word: str) -> list[str]:
    """A compound's known parts: "nameofissuer", "Aktionärsname", "股东名称". Or else the word."""
    is_unspaced = bool(_UNSPACED_SCRIPT.search(word))
    parts, start = [], 0
    while start < len(word):
        for end in range(min(len(word), start + _LONGEST_TERM), start, -1):
            term = _term(word[start:end])
            # The n in "companyname" is no plural's ending.
            if term and not is_unspaced and end < len(word) and word[end - 1 :] in _ORDER:
                term = term if word[start:end] in _ORDER else None
            if term and (is_unspaced or len(term) > 2 or term in ("of", "id", word)):
                break
        else:
            if not is_unspaced:
                return [word]
            term, end = word[start], start + 1
        parts.append(term)
        start = end
    return parts


def kind_of_node(name: str) -> str:
    """What a column's nodes are, such as "investor" for investor_id. Empty for source or gene2."""
    own = [word for word in words(name) if word not in (*_FILLERS, "no", "number", "nr")]
    is_neutral = any(len(word) < 2 or word.isdigit() or word in _NEUTRAL for word in own)
    return "" if is_neutral else " ".join(own).removesuffix("id")


def end_candidates(names: Sequence[object]) -> list[tuple[int, int]]:
    """The positions of the columns that, by name alone, could be the source and the target."""
    return usual_pairs(names) or _holding_pairs(names) or twin_pairs(names)


def usual_pairs(names: Sequence[object]) -> list[tuple[int, int]]:
    """Pairs such as from and to, or exporter and importer."""
    keys = [key(name) for name in names]
    if keys.count("source") == keys.count("target") == 1:
        return [(keys.index("source"), keys.index("target"))]
    # Neo4j's headings name the kind of node, as in ":START_ID(Person)".
    plain = (re.sub(r"(?<=_ID)\(.*\)$", "", str(name)) for name in names)
    bare = ["".join(word for word in words(name) if word not in _FILLERS) for name in plain]
    return _whole_names(keys) or _whole_names(bare)


def _whole_names(keys: list[str]) -> list[tuple[int, int]]:
    found = set()
    for sides in _ENDS:
        source, target = (next((term for term in side if term in keys), None) for side in sides)
        sources = [column for column, name in enumerate(keys) if name == source][:2]
        targets = [column for column, name in enumerate(keys) if name == target][:2]
        found |= {(first, second) for first in sources for second in targets}
    return sorted(found)


def _holding_pairs(names: Sequence[object]) -> list[tuple[int, int]]:
    headings = {at: heading(str(name)) for at, name in enumerate(names)}
    parties = [at for at, each in headings.items() if each.is_known and each.names_a_party]
    parties.sort(key=lambda at: not headings[at].has(*HOLDERS))
    return [(parties[0], parties[-1])] if len(parties) > 1 else []


def twin_pairs(names: Sequence[object]) -> list[tuple[int, int]]:
    """Pairs that differ in one word, such as from_bank and to_bank, or gene1 and gene2."""
    columns = {tuple(words(name)): column for column, name in enumerate(names)}
    found = set()
    for parts, column in columns.items():
        if len(parts) < 2 or heading(str(names[column])).has("time", "weight", "percent"):
            continue
        for place, word in enumerate(parts):
            for sources, targets in _ENDS + _NUMBERED_ENDS:
                for other in targets if word in sources else ():
                    twin = (*parts[:place], other, *parts[place + 1 :])
                    if twin in columns:
                        found.add((column, columns[twin]))
    return sorted(found)


def are_headings(source: str, target: str) -> bool:
    """Whether two cells read as headings: person and friend, or hero1 and hero2."""
    first, second = words(source), words(target)
    if (key(source), key(target)) in (("v1", "v2"), ("x1", "x2")):
        return True
    if first[:-1] == second[:-1] and ((*first[-1:],), (*second[-1:],)) in _NUMBERED_ENDS:
        return len("".join(first[:-1])) > 1
    names_holders = any(
        each.is_known and each.has("holder") for each in map(heading, (source, target))
    )
    return (
        names_holders
        or all(map(is_heading, (source, target)))
        or bool(end_candidates([source, target]))
    )


def is_heading(cell: str) -> bool:
    """Whether all the cell's words are those of headings."""
    return heading(cell).is_known or (bool(key(cell)) and _NODE_WORDS.issuperset(words(cell)))
