"""Whether a column says that some holdings have ended, or are indirect.

Its heading and its values must both say so. "Lock-up expiry" is the end of something else, and a
"Former CEO" or a company in "Indirect tax" holds shares like any other.
"""

from typing import NamedTuple

from ndmdnd_jax.reading.values.dates import is_date
from ndmdnd_jax.reading.values.profile import Column, spread
from ndmdnd_jax.support import lexicon
from ndmdnd_jax.support.vocabulary import heading, key, says, words

_MOST_WORDS, _DATES_TRIED = 5, 20


class Mark(NamedTuple):
    kind: str  # one of `KINDS_OF_ROW`
    what: str
    yes: str  # the words that say it
    no: str  # and those that deny it


ENDED = Mark("ended", "holdings that have ended", lexicon.FORMER, lexicon.CURRENT)
INDIRECT = Mark("indirect", "indirect holdings", lexicon.INDIRECT, lexicon.DIRECT)


def is_of_the_holding(column: Column, own: str) -> bool:
    """Whether the heading speaks of nothing but the holding, apart from the `own` words."""
    return all(_is_plain(term, own) for term in column.heading.terms)


def marking_values(column: Column, mark: Mark) -> list[str]:
    """The values that are the mark, or that answer a heading which is."""
    values = [each for each in column.categories if len(each.split()) <= _MOST_WORDS]
    if values and all(key(each) in lexicon.TRUTHS for each in values):
        is_yes, is_no = says(column.name, mark.yes), says(column.name, mark.no)
        return [each for each in values if is_yes != is_no and lexicon.TRUTHS[key(each)] == is_yes]
    if mark is INDIRECT and {*values} == {"D", "I"}:
        return ["I"]
    return [each for each in values if _is_mark(each, mark)]


def has_dates(column: Column) -> bool:
    """Judged by the whole column, since the few rows that have ended may stand anywhere."""
    cells = [cell for cell in spread(column.distinct, _DATES_TRIED) if not _says_open(cell)]
    return bool(cells) and 5 * sum(map(is_date, cells)) >= 4 * len(cells)


def _is_mark(value: str, mark: Mark) -> bool:
    """The word that follows the mark, if any, must not be what is former or indirect instead."""
    own = words(value)
    after = next((own[at + 1 :] for at, word in enumerate(own) if says(word, mark.yes)), [])
    is_alone = all(_is_plain(word, mark.yes) or heading(word).has("agent") for word in after[:1])
    return is_alone and says(value, mark.yes) and not says(value, mark.no)


def _is_plain(word: str, own: str) -> bool:
    known = f"{own} {lexicon.OF_A_HOLDING}"
    # A heading in Chinese or Japanese falls into single characters where it is not known.
    is_part = not word.isascii() and word in known
    is_usual = heading(word).has("time", "filler", "stake", "holder", "held", "security")
    return word.isdigit() or is_part or is_usual or says(word, known)


def _says_open(cell: object) -> bool:
    text = str(cell)
    return "9999" in text or "2999" in text or not any(map(str.isdigit, text))
