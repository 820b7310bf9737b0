"""Choose the source and target columns: list the candidates, score each, and take the best."""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from ndmdnd_jax.reading.plan.parties import Parties, are_several
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.values.profile import (
    AS_OTHER_SHAPE,
    TIMES,
    Column,
    Kind,
    cannot_tell,
    find_column,
    num_pairs,
)
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import quoted
from ndmdnd_jax.support.vocabulary import key, twin_pairs, usual_pairs

Pair = tuple[Column, Column]

_OPTIONS = f"source= and target= (--source, --target). {AS_OTHER_SHAPE}"


class Evidence(IntEnum):
    """What speaks for a pair of columns. This is its score, and a tie for the best is refused."""

    POSITION = 1
    TWIN_HEADINGS_OVER_DATES = 2
    USUAL_HEADINGS_OVER_DATES = 3
    TWO_COLUMNS_OF_NAMES = 4
    ONE_PARTY = 5  # only the holder or the company has a telling heading
    BOTH_PARTIES = 6
    TWIN_HEADINGS = 7  # such as from_bank and to_bank
    PLAIN_HEADINGS = 8  # such as from and to, or holder and company, and nothing else
    SOURCE_AND_TARGET = 9
    STATED = 10


class Ends(NamedTuple):
    source: Column
    target: Column
    evidence: Evidence
    are_holdings: bool = False
    is_directed: bool = True  # False if only the columns' order suggests which is the source

    @property
    def is_sure(self) -> bool:
        return self.is_directed and self.evidence > Evidence.ONE_PARTY


def choose_ends(
    columns: list[Column],
    bounds: Column | None,
    has_header: bool,
    file: Column | None,
    request: Request,
) -> Ends:
    """`file` holds the name of each row's file, which is an end where the table has only one."""
    known = columns if file is None else [*columns, file]
    source, target, weight = (
        find_column(known, getattr(request, role), role) for role in ("source", "target", "weight")
    )
    given = [column for column in (source, target, weight) if column is not None]
    if len(set(given)) < len(given):
        raise InputError("The source, target and weight must be different columns.")
    free = [column for column in columns if column is not weight]
    free = [column for column in free if column is not bounds or len(columns) < 4]
    parties = Parties(free, [column for column in columns if column not in (source, target)])
    if source is not None and target is not None:
        return Ends(source, target, Evidence.STATED, parties.fit(source, target))

    chosen = source or target
    found = _candidates(free, parties, file, chosen) if has_header else _unheaded(free, file)
    candidates = [each for each in found if chosen in (None, *each[:2])]
    score = max((each.evidence for each in candidates), default=None)
    best = [each for each in candidates if each.evidence == score]
    if len({each[:2] for each in best}) != 1:
        raise cannot_tell(columns, "the source and the target", _OPTIONS)
    ends = best[0]
    if source is ends.target or target is ends.source:
        return Ends(ends.target, ends.source, Evidence.STATED)
    if chosen is not None:
        return ends._replace(evidence=Evidence.STATED, is_directed=True)
    _mention_cited_source(ends, free, request)
    return ends


def _unheaded(columns: list[Column], file: Column | None) -> Iterator[Ends]:
    is_list = [column.kind for column in columns] == [Kind.TEXT, Kind.NUMBER]
    if is_list and file is not None and are_several(file):
        yield Ends(file, columns[0], Evidence.ONE_PARTY, is_directed=False)
    for pair in _first_two(columns):
        yield Ends(*pair, Evidence.POSITION, is_directed=False)


def _candidates(
    columns: list[Column], parties: Parties, file: Column | None, chosen: Column | None
) -> Iterator[Ends]:
    names = [column.name for column in columns]
    usual, twins = (
        [(columns[source], columns[target]) for source, target in find(names)]
        for find in (usual_pairs, twin_pairs)
    )
    holdings = parties.pairs(chosen)
    plain = [pair for pair in holdings if parties.are_plain(*pair)]
    for pair in usual:
        if [key(column.name) for column in pair] == ["source", "target"]:
            if not (plain and _is_citation(pair, plain[0])):
                yield Ends(*pair, Evidence.SOURCE_AND_TARGET)
        elif all(map(_could_be_nodes, pair)):
            yield Ends(*pair, Evidence.PLAIN_HEADINGS)
        else:
            yield Ends(*pair, Evidence.USUAL_HEADINGS_OVER_DATES)
    yield from (Ends(*pair, Evidence.PLAIN_HEADINGS, True) for pair in plain)
    if names[:1] == [""] and columns[0].kind is Kind.TEXT:
        # Such a table is often a two-sided matrix, whose columns E1 and E2 are not ends.
        yield from (Ends(*p, Evidence.TWIN_HEADINGS) for p in twins if not p[0].name[-1].isdigit())
        return
    for pair in twins:
        is_borne_out = all(map(_could_be_nodes, pair))
        yield Ends(
            *pair, Evidence.TWIN_HEADINGS if is_borne_out else Evidence.TWIN_HEADINGS_OVER_DATES
        )
    yield from (Ends(*pair, Evidence.BOTH_PARTIES, True) for pair in holdings)
    for pair in parties.with_one_named(file, chosen):
        is_told = any(column.heading.names_a_party for column in columns)
        yield Ends(*pair, Evidence.ONE_PARTY, True, is_directed=is_told)
    for pair in _by_position(columns):
        are_names = all(end.kind is Kind.TEXT for end in pair)
        evidence = Evidence.TWO_COLUMNS_OF_NAMES if are_names else Evidence.POSITION
        yield Ends(*pair, evidence, is_directed=False)


def _could_be_nodes(column: Column) -> bool:
    return column.kind not in (Kind.DATE, Kind.YEAR)


def _is_citation(named: Pair, holding: Pair) -> bool:
    """Whether a column called Source only says where each row's facts came from."""
    (holder, company), (source, target) = holding, named
    if company is not target:
        return False
    tells_less = num_pairs(source, target) < num_pairs(holder, target)
    return source.is_citation or source.at > target.at or (tells_less and holder.at < target.at)


def _mention_cited_source(ends: Ends, columns: list[Column], request: Request) -> None:
    for column in columns if key(ends.target.name) == "target" else ():
        if key(column.name) == "source" and column is not ends.source:
            request.caution(
                f"Both {quoted(ends.source.name)} and {quoted(column.name)} could be the source. "
                f"Took {quoted(ends.source.name)}, since the other looks like a citation.",
                way_out("If it is not", source=column.option, target=ends.target.option),
            )


def _first_two(columns: list[Column]) -> list[Pair]:
    """Without a header: the first two columns, passing over a row number or a date before names."""
    filled = [column for column in columns if column.kind is not Kind.EMPTY] or columns
    text = [column for column in filled if column.kind is Kind.TEXT]
    others = [column for column in filled[:2] if column not in text]
    if len(text) == 2 and all(
        column.kind in (*TIMES, Kind.RANK) or not column.is_whole for column in others
    ):
        filled = text
    return [(filled[0], filled[1])] if len(filled) > 1 else []


def _by_position(columns: list[Column]) -> list[Pair]:
    """The two columns that are left once the least likely have been set aside."""
    free = [column for column in columns if not _is_never_an_end(column)]
    for is_unlikely in (
        lambda column: column.kind in (Kind.EMPTY, Kind.DATE) or key(column.name) == "id",
        lambda column: column.heading.names_a_measure and column.kind is Kind.NUMBER,
        lambda column: column.heading.has("time", "rank", "citation"),
        lambda column: column.heading.has("trait") and (column.codes < 0).any(),
    ):
        likely = [column for column in free if not is_unlikely(column)]
        free = likely if len(likely) >= 2 else free
    text = [column for column in free if column.kind is Kind.TEXT]
    if len(text) > 2:
        text = [column for column in text if not column.heading.has("trait")]
    plain = [column for column in free if column.kind not in (*TIMES, Kind.RANK)]
    if len(text) == 2:
        free = text
    elif len(free) == len(columns) == 3 and free[2].kind is not Kind.TEXT:
        free = free[1:] if free[0].kind is Kind.YEAR and len(plain) == 2 else free[:2]
    elif len(free) > 2 and any(column.kind in (Kind.TEXT, Kind.CODE) for column in plain):
        free = plain
    return [(free[0], free[1])] if len(free) == 2 else []


def _is_never_an_end(column: Column) -> bool:
    named = column.heading
    is_plain = len(named.terms) == 1 and named.has("weight", "percent", "time", "rank")
    is_stake = named.has("stake", "percent") and column.kind is Kind.NUMBER and not column.is_whole
    return is_plain or is_stake or not column.name or column.name.startswith("Unnamed:")
