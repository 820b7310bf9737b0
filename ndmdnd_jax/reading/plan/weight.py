"""Choose the weight column, and tell what its numbers are."""

from collections.abc import Callable

import numpy as np

from ndmdnd_jax.reading.formats.adjacency import AS_ADJACENCY
from ndmdnd_jax.reading.plan.sizes import whole_of
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import STAKES
from ndmdnd_jax.reading.values.profile import (
    AS_OTHER_SHAPE,
    TIMES,
    Column,
    Kind,
    cannot_tell,
    find_column,
)
from ndmdnd_jax.support import lexicon
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import listed, quoted
from ndmdnd_jax.support.vocabulary import key, says, words

_OPTIONS = "weight= (--weight), or count each row as 1 with unweighted=True (--unweighted)"
_LOOKS = {
    Kind.CODE: "ids",
    Kind.DATE: "dates",
    Kind.YEAR: "years",
    Kind.UNIX_TIME: "Unix times",
    Kind.RANK: "ranks or row numbers",
}
# This many rows must agree before a column counts as a fact about a node, such as its staff.
_TELLING_REPEATS = 4


def choose_weight(
    columns: list[Column], ends: list[Column], are_holdings: bool, request: Request
) -> Column | None:
    """The weight under a header. Without `ends`, as in a graph file, only a heading can tell."""
    if request.unweighted or request.weight is not None:
        return find_column(columns, request.weight, "weight")
    others = [column for column in columns if column not in ends and column.name]
    if are_holdings:
        others = [column for column in others if not _is_other_figure(column)]
        others = [each for each in others if key(each.name) != "source"]
    measures = [column for column in others if _is_measure(column, are_holdings)]
    # Beside a stake, a holding's weight is its part of a portfolio.
    has_stake = are_holdings and any(unit_of_column(each) in STAKES for each in measures)
    named = [each for each in others if key(each.name) == "weight" and not has_stake] or measures
    if named:
        return _likeliest(named, columns, ends, are_holdings)
    if not ends:
        return None
    unnamed = [column for column in others if key(column.name) and _may_be_a_count(column)]
    numbers = [column for column in unnamed if column.kind is Kind.NUMBER]
    for column in [each for each in numbers if are_holdings and says(each.name, lexicon.NO_SIZE)]:
        _pass_over(column, "no size of a holding", request)
        numbers.remove(column)
    facts = [column for column in numbers if _is_about_a_node(column, ends)]
    numbers = [column for column in numbers if column not in facts]
    if len(numbers) > 1:
        added = way_out("To add them up", weight="+".join(each.name for each in numbers))
        raise cannot_tell(columns, "the weight", f"{_OPTIONS}. {added[:-1]}")
    if not numbers:
        for column in facts:
            _pass_over(column, "a fact about each node", request)
        for column in unnamed:
            if column.kind in (Kind.YEAR, Kind.UNIX_TIME, Kind.RANK) and column.at > ends[0].at:
                _pass_over(column, _LOOKS[column.kind], request)
    elif are_holdings and (numbers[0].is_whole or _is_constant(numbers[0])):
        request.caution(
            f"The weight is a guess: {quoted(numbers[0].name)} is the only column of numbers.",
            way_out("If it is not the size of a holding", unweighted=True),
        )
    return numbers[0] if numbers else None


def choose_unnamed_weight(
    columns: list[Column], ends: list[Column], request: Request
) -> Column | None:
    """The weight in a table with no header: the one other column that holds amounts."""
    others = [column for column in columns if column not in ends and column.kind is not Kind.EMPTY]
    if others and request.source is None and _holds_more_nodes(others[0], ends):
        said = f"Column {others[0].at + 1} names nodes too. {AS_ADJACENCY}"
        if not request.unweighted and request.weight is None:
            raise InputError(f"{said} If not, choose source= and target= (--source, --target).")
        request.caution(said)
    if request.unweighted or request.weight is not None:
        return find_column(columns, request.weight, "weight")
    unlikely = [column for column in others if column.kind in _LOOKS]
    rest = [column for column in others if column not in unlikely]
    if len(rest) > 1 or (rest and not len(rest[0].numbers)):
        raise cannot_tell(columns, "the weight", f"{_OPTIONS}. {AS_OTHER_SHAPE}")
    for column in () if rest else unlikely:
        # A few large numbers are weights, except in SNAP's layout, where times are the custom.
        is_brief = request.separator is None or (
            not request.separator.isspace() and len(column.cells) < 20
        )
        if column.kind is Kind.UNIX_TIME and is_brief:
            return column
        if column.kind is not Kind.DATE and column.at > ends[1].at:
            _pass_over(column, _LOOKS[column.kind], request)
    return rest[0] if rest else None


def unit_of_column(weight: Column, are_holdings: bool = True) -> str | None:
    """One of the units that `EdgeRows.unit` lists, or None if the column does not tell."""
    named, values = weight.heading, weight.numbers
    fits = not len(values) or np.mean(values <= 100) >= 0.9
    if not (are_holdings or named.is_known or weight.has_percent_signs):
        # "Percent identity" and "share of trips" are no stakes.
        return None
    if named.has("percent") or weight.has_percent_signs:
        is_own = named.has("portfolio") and not named.has("stake", "holder", "figure")
        return "portfolio" if is_own else "percent"
    if (named.has("stake") and not named.has("weight", "amount")) or _is_ratio(weight):
        return "stake" if fits else "amount"
    return "amount" if named.has("weight", "amount") and not named.has("portfolio") else None


def _holds_more_nodes(column: Column, ends: list[Column]) -> bool:
    names = [set(each.texts.dropna()) for each in (column, *ends)]
    return column.kind is Kind.TEXT and bool(names[0] & names[2]) and bool(names[1] & names[2])


def _is_measure(column: Column, are_holdings: bool) -> bool:
    named = column.heading
    if column.kind is Kind.NUMBER:
        is_of_votes = named.has("secondary") and column.has_percent_signs
        is_dated_stake = are_holdings and named.has("stake") and not column.is_whole
        return (
            named.names_a_measure
            or is_dated_stake
            or (are_holdings and column.has_percent_signs)
            or (are_holdings and _is_ratio(column))
            or is_of_votes
        )
    # Unreadable weights must be reported, and not passed over.
    is_plain = len(named.terms) == 1 and named.has("weight", "percent")
    return is_plain or key(column.name) in ("stake", "share")


def _may_be_a_count(column: Column) -> bool:
    """A year or a book is no weight, but "years" and "books" are."""
    last = words(column.name)[-1]
    is_plural = last.endswith("s") and last not in column.heading.terms[-1]
    return is_plural or not column.heading.has("time", "id", "ticker", "rank", "trait")


def _is_constant(column: Column) -> bool:
    return len(column.numbers) > 2 and not np.ptp(column.numbers)


def _is_ratio(column: Column) -> bool:
    return column.heading.terms == ("ratio",) and bool(np.all(column.numbers <= 100))


def _is_other_figure(column: Column) -> bool:
    """A price or a change, or the shares outstanding unless it is a percentage of them."""
    named = column.heading
    is_share = named.has("percent", "stake") and {"outstanding", "issued"} & {*named.terms}
    return named.has("figure") and not is_share


def _likeliest(
    named: list[Column], columns: list[Column], ends: list[Column], are_holdings: bool
) -> Column:
    party_words = {term for end in ends for term in end.heading.terms}
    has_shares = any("shares" in column.heading.terms for column in named)
    preferences: list[Callable[[Column], bool]] = [
        lambda column: column.kind is not Kind.EMPTY,
        lambda column: column.kind not in TIMES and column.kind is not Kind.TEXT,
        # "Shareholder - Direct %" goes with "Shareholder - Name", and not with "Subsidiary".
        lambda column: not _party_words(column) - party_words,
    ]
    if are_holdings or has_shares:
        preferences += [
            lambda column: unit_of_column(column) in STAKES,
            lambda column: unit_of_column(column) == "portfolio",
            lambda column: not column.heading.has("secondary"),
            lambda column: column.heading.has("percent"),
            lambda column: not says(column.name, lexicon.VOTES),
            lambda column: whole_of(column, columns) is not None,
            # Only money compares the holdings in one fund's list.
            lambda column: ends[:1] != [] and ends[0].is_file and says(column.name, lexicon.MONEY),
        ]
    preferences += [
        lambda column: column.heading.has("weight", "percent", "stake"),
        lambda column: not _is_about_a_node(column, ends),
        lambda column: not (are_holdings and any(map(column.repeats_within, ends))),
    ]
    for is_preferred in preferences:
        named = [column for column in named if is_preferred(column)] or named
    if len(named) > 1:
        rivals = listed(column.name for column in named)
        raise cannot_tell(columns, "the weight", f"{_OPTIONS}. The likeliest are {rivals}")
    return named[0]


def _party_words(column: Column) -> set[str]:
    """The words that tie a figure to a holder's or a subsidiary's columns."""
    named = column.heading
    return {*named.terms[:1]} if named.has("holder", "held") and not named.has("stake") else set()


def _is_about_a_node(column: Column, ends: list[Column]) -> bool:
    """Whether the column varies, but never between two rows of one node."""
    if len(set(column.numbers)) < 2:
        return False
    # Small numbers repeat by chance, and long ones do not.
    needed = 1 if column.is_whole and column.numbers.min() >= 10_000 else _TELLING_REPEATS
    return any((column.repeats_within(end) or 0) >= needed for end in ends)


def _pass_over(column: Column, look: str, request: Request) -> None:
    request.caution(
        f"Column {column.option!r} looks like {look}, so each row counts 1.",
        way_out("If it holds weights", weight=column.option),
    )
