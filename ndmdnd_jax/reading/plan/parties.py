"""The holder and the company among a table's columns."""

from typing import NamedTuple

from ndmdnd_jax.reading.values.profile import TIMES, Column, Kind, num_pairs
from ndmdnd_jax.support import lexicon
from ndmdnd_jax.support.vocabulary import COMPANIES, HOLDERS, MEASURES, says

Pair = tuple[Column, Column]


class _OneSide(NamedTuple):
    """The columns of the party that the headings name, and the other columns of names."""

    side: list[Column]
    known: Column  # the best of them
    aliases: list[Column]  # which only spell that party out, or give its id
    plain: list[Column]  # headed "Name"
    rivals: list[Column]
    traits: list[Column]

    @classmethod
    def of(cls, side: list[Column], chosen: Column | None, names: list[Column]) -> "_OneSide":
        known = chosen if chosen in side else _best(side, True)[0]
        tickers = [column for column in side if column.heading.has("ticker", "security")]
        found = cls(side, known, [], [], [], [])
        for column in (each for each in names if each not in side):
            codes = [*tickers, known] if column.heading.has("id") else tickers
            if any(_is_alias(column, each) for each in codes):
                found.aliases.append(column)
            elif column.heading.has("name"):
                found.plain.append(column)
            else:
                (found.traits if column.heading.has("trait") else found.rivals).append(column)
        return found


class Parties:
    """The columns whose heading names a party to a holding, and whose values could be nodes."""

    def __init__(self, columns: list[Column], measures: list[Column]) -> None:
        self._columns, self._measures = columns, measures
        named = [column for column in columns if column.heading.names_a_party]
        named = [column for column in named if _holds_nodes(column)]
        firms = [column for column in named if not column.heading.has(*HOLDERS)]
        counts = [each for each in named if each not in firms and _may_count(each)]
        named = [x for x in named if not (x in counts and any(map(x.repeats_within, firms)))]
        self._holders = [column for column in named if column not in firms]
        if not self._holders and any("cusip" in column.heading.terms for column in named):
            # Beside a security's CUSIP, a CIK is the filer's.
            self._holders = [column for column in columns if column.heading.terms == ("cik",)]
        others = [column for column in named if column not in self._holders]
        self._held = [column for column in others if column.heading.has("held")]
        self._companies = [column for column in others if column not in self._held]
        if self._held and all(_is_code_of(each, self._held) for each in self._companies):
            self._companies = [] if self._holders else self._companies

    def pairs(self, chosen: Column | None = None) -> list[Pair]:
        """The likeliest holder and company, or several if they tie. One may be `chosen` already."""
        funds = [column for column in self._holders if not column.heading.has("holder")]
        funds = [column for column in funds if column.heading.has("portfolio")]
        investors = [column for column in self._holders if column not in funds]
        for sources, targets in (
            (self._holders, self._companies),
            (self._holders, self._held),
            (self._companies, self._held),
            (investors, funds),
        ):
            if sources and targets and chosen in (None, *sources, *targets):
                holders = [chosen] if chosen in sources else _best(sources, True)
                companies = [chosen] if chosen in targets else _best(targets, _is_word(holders[0]))
                return [(holder, company) for holder in holders for company in companies]
        return []

    def are_plain(self, holder: Column, company: Column) -> bool:
        """Whether the headings say holder and company, and nothing else."""
        return holder in self._holders and holder.heading.is_known and company.heading.is_known

    def fit(self, source: Column, target: Column) -> bool:
        """Whether the columns that the user chose read as a holder and a company."""
        if source.heading.has(*HOLDERS):
            return source.heading.has("holder") or target.heading.has(*COMPANIES)
        return source.heading.has("company") and target.heading.has("held")

    def with_one_named(self, file: Column | None, chosen: Column | None) -> list[Pair]:
        """Where only one side has a telling heading, the other is a column of names or the file."""
        side = self._holders or self._companies or self._held or self._listed_in(file)
        if not side:
            return []
        found = _OneSide.of(side, chosen, [each for each in self._columns if _is_name(each)])
        other = self._file_beside(found, file) or self._column_beside(found)
        if other is None:
            return []
        return [(found.known, other) if self._holders else (other, found.known)]

    def _listed_in(self, file: Column | None) -> list[Column]:
        """The one column of names, in a table that is the list of whoever the file is named for."""
        names = [column for column in self._columns if file is not None and _is_name(column)]
        plain = [column for column in names if column.heading.terms == ("name",)]
        if plain and self._has_stakes(surely=True):
            return plain
        texts = [column for column in names if column.kind is Kind.TEXT] or names
        first = next((each for each in texts if not each.heading.has("id")), None)
        rest = [each for each in names if each is not first and not each.heading.has("trait")]
        if first is None or not all(_is_alias(each, first) for each in rest):
            return []
        return [first] if are_several(file) or (rest and self._has_measure()) else []

    def _file_beside(self, found: "_OneSide", file: Column | None) -> Column | None:
        """The file's name is the other party if no column could be, or each name is once a file."""
        if file is None or found.plain or not _all_name_one_node(found.side):
            return None
        if found.rivals:
            is_once_a_file = num_pairs(file, found.known) >= 0.9 * _count(found.known)
            return file if are_several(file) and is_once_a_file else None
        # Two columns of text alone, as in "company, country", are the two ends, unless one only
        # describes the other beside a stake.
        is_pair = len(found.traits) == len(found.side) == 1
        if is_pair and self._has_stakes(surely=True):
            is_pair = found.traits[0].repeats_within(found.known) is None
        has_sizes = self._has_stakes() and self._has_measure()
        return file if are_several(file) or found.aliases or (has_sizes and not is_pair) else None

    def _column_beside(self, found: "_OneSide") -> Column | None:
        """ "Company, product" and "employee, manager" are no holdings."""
        is_holding = found.known.heading.has("holder") or self._has_stakes(surely=True)
        is_holding = is_holding or bool(found.plain and not self._holders)
        others = found.plain or found.rivals
        return others[0] if is_holding and len(others) == 1 else None

    def _has_measure(self) -> bool:
        return any(column.heading.names_a_measure for column in self._measures)

    def _has_stakes(self, surely: bool = False) -> bool:
        for column in self._measures:
            named = column.heading
            if column.kind is Kind.NUMBER and (
                named.has("stake", "percent")
                or "shares" in named.terms
                or column.has_percent_signs
                or (not surely and named.names_a_measure)
            ):
                return True
        return False


def are_several(file: Column | None) -> bool:
    """Whether the rows come from more than one file."""
    return file is not None and file.codes.max(initial=0) > 0


def _holds_nodes(column: Column) -> bool:
    if column.kind is Kind.EMPTY:
        return column.cells.empty and not column.heading.has("percent", "weight", "amount")
    if column.kind in (Kind.TEXT, Kind.CODE):
        return not column.heading.has("percent") or column.heading.has("holder")
    is_measure = column.heading.has(*MEASURES, "figure") or column.has_percent_signs
    return column.kind not in (*TIMES, Kind.RANK) and column.is_whole and not is_measure


def _best(columns: list[Column], prefer_words: bool) -> list[Column]:
    """The columns that tie for best: plainly headed, in the likeliest word, names before ids."""
    most = max(map(_count, columns))

    def merit(column: Column) -> tuple[int, ...]:
        named = column.heading
        is_code = column.kind is not Kind.TEXT or named.has("id", "ticker", "number")
        # In the SEC's tables each filer spells the issuer in its own way, so the CUSIP is surer.
        is_free_text = named.terms == ("name", "of", "issuer")
        return (
            (says(column.name, lexicon.FILINGS) and (is_code or _is_word(column)))
            or _may_count(column),
            named.has("ticker") and _count(column) < most,
            not named.is_known or is_free_text,
            named.has("secondary", *MEASURES) and not _is_word(column),
            prefer_words and not _is_word(column),
            named.order(*HOLDERS, *COMPANIES),
            is_code,
            not named.has("name"),
            len(named.terms),
        )

    best = min(map(merit, columns))
    return [column for column in columns if merit(column) == best][:2]


def _is_word(column: Column) -> bool:
    return len(column.heading.terms) == 1


def _is_name(column: Column) -> bool:
    named = column.heading
    is_excluded = named.has("time", "rank", "percent", "weight") and not named.has("id")
    is_excluded = is_excluded or column.is_citation
    return column.kind in (Kind.TEXT, Kind.CODE) and not is_excluded


def _all_name_one_node(side: list[Column]) -> bool:
    """Whether the columns are a name and its codes, and not two parties."""
    names = [column for column in side if not column.heading.has("ticker", "id", "number")]
    return all(names[0].repeats_within(column) is not None for column in names[1:]) and (
        len(names) < 2 or len(side) > 2
    )


def _is_code_of(code: Column, names: list[Column]) -> bool:
    return code.heading.has("ticker") and any(
        code.repeats_within(each) is not None for each in names
    )


def _is_alias(name: Column, code: Column) -> bool:
    """Whether a column only spells out another, or gives an id to each of its values."""
    is_named = name.heading.has("name", "id") and not name.heading.has(*HOLDERS)
    is_fixed = num_pairs(name, code) <= 1.1 * len(set(code.codes) - {-1})
    is_one_each = num_pairs(name, code) <= 1.1 * len(set(name.codes) - {-1})
    return is_named and is_fixed and (name.heading.has("name") or is_one_each)


def _may_count(column: Column) -> bool:
    """Numbers under "owners" or "numowners" count holders, and under "owner_num" they name them."""
    return column.kind is not Kind.TEXT and column.name.lower().endswith("s")


def _count(column: Column) -> int:
    return int((column.codes >= 0).sum())
