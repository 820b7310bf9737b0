"""Choose the source and target columns, or say why they cannot be told."""

from enum import Enum, auto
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
from ndmdnd_jax.support.text import quoted
from ndmdnd_jax.support.vocabulary import key, twin_pairs, usual_pairs

Pair = tuple[Column, Column]

_OPTIONS = f"source= and target= (--source, --target). {AS_OTHER_SHAPE}"


class Basis(Enum):
    """What told the direction."""

    NAMES = auto()
    HOLDINGS = auto()
    """Names, and they are those of a holder and a company."""
    POSITION = auto()


class Ends(NamedTuple):
    source: Column
    target: Column
    basis: Basis


def choose_ends(
    columns: list[Column], has_header: bool, file: Column | None, request: Request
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
    parties = Parties(free, [column for column in columns if column not in (source, target)])
    if source is not None and target is not None:
        return Ends(source, target, Basis.HOLDINGS if parties.fit(source, target) else Basis.NAMES)

    chosen = source or target
    pairs, basis = _candidates(free, parties, has_header, file, chosen, request)
    if chosen is not None:
        pairs = [pair for pair in pairs if chosen in pair]
        if any(source is pair[1] or target is pair[0] for pair in pairs):
            pairs, basis = [pair[::-1] for pair in pairs], Basis.NAMES
        basis = Basis.NAMES if basis is Basis.POSITION else basis
    if len(pairs) != 1:
        raise cannot_tell(columns, "the source and the target", _OPTIONS)
    return Ends(*pairs[0], basis)


def _candidates(
    columns: list[Column],
    parties: Parties,
    has_header: bool,
    file: Column | None,
    chosen: Column | None,
    request: Request,
) -> tuple[list[Pair], Basis]:
    if not has_header:
        is_list = [column.kind for column in columns] == [Kind.TEXT, Kind.NUMBER]
        if is_list and file is not None and are_several(file):
            return [(file, columns[0])], Basis.POSITION
        return _first_two(columns), Basis.POSITION
    names = [column.name for column in columns]
    usual, twins = (
        [(columns[source], columns[target]) for source, target in find(names)]
        for find in (usual_pairs, twin_pairs)
    )
    holdings = parties.pairs(chosen)
    sure = [pair for pair in holdings if parties.are_plain(*pair)]
    if usual and [key(column.name) for column in usual[0]] == ["source", "target"]:
        if sure and _is_rival(sure[0], usual[0], request):
            return sure, Basis.HOLDINGS
        return usual, Basis.NAMES
    if borne_out := [pair for pair in usual if all(map(_could_be_nodes, pair))]:
        return borne_out + [pair for pair in sure if pair not in borne_out], Basis.NAMES
    if sure:
        return sure, Basis.HOLDINGS
    if names[:1] == [""] and columns[0].kind is Kind.TEXT:
        # Such a table is often a two-sided matrix, whose columns E1 and E2 are not ends.
        return [pair for pair in twins if not pair[0].name[-1].isdigit()], Basis.NAMES
    if borne_out := [pair for pair in twins if all(map(_could_be_nodes, pair))]:
        return borne_out, Basis.NAMES
    if holdings := holdings or parties.with_one_named(file, chosen):
        return holdings, Basis.HOLDINGS
    placed = _by_position(columns)
    if (usual or twins) and not (placed and all(end.kind is Kind.TEXT for end in placed[0])):
        return usual or twins, Basis.NAMES
    return placed, Basis.POSITION


def _could_be_nodes(column: Column) -> bool:
    return column.kind not in (Kind.DATE, Kind.YEAR)


def _is_rival(holding: Pair, named: Pair, request: Request) -> bool:
    """Whether a column called Source only says where each row's facts came from."""
    (holder, company), (source, target) = holding, named
    if company is not target:
        return False
    tells_less = num_pairs(source, target) < num_pairs(holder, target)
    if not (source.is_citation or source.at > target.at or (tells_less and holder.at < target.at)):
        return False
    request.caution(
        f"Both {quoted(holder.name)} and {quoted(source.name)} could be the source. Took "
        f"{quoted(holder.name)}, since the other looks like a citation. To choose, use source= "
        "and target= (--source, --target)."
    )
    return True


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
