"""The holder and the company among a table's columns."""

from ndmdnd_jax.reading.values.profile import TIMES, Column, Kind, num_pairs
from ndmdnd_jax.support.vocabulary import COMPANIES, HOLDERS, MEASURES

Pair = tuple[Column, Column]


class Parties:
    """The columns whose heading names a party to a holding, and whose values could be nodes."""

    def __init__(self, columns: list[Column], measures: list[Column]) -> None:
        self._columns, self._measures = columns, measures
        named = [column for column in columns if column.heading.names_a_party]
        named = [column for column in named if _holds_nodes(column)]
        self._holders = [column for column in named if column.heading.has(*HOLDERS)]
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
        is_holder = bool(self._holders)
        side = self._holders or self._companies or self._held
        is_several = are_several(file)
        names = [column for column in self._columns if column not in side and _is_name(column)]
        if not side and file is not None:
            plain = [column for column in names if column.heading.terms == ("name",)]
            side = plain if self._has_stakes(surely=True) else []
            # A file's name is a party only where the table lacks one.
            texts = [column for column in names if column.kind is Kind.TEXT] or names
            first = next((each for each in texts if not each.heading.has("id")), None)
            if first is not None and not side:
                rest = [each for each in names if each is not first and not _is_trait(each)]
                codes = [each for each in rest if _is_alias(each, first)]
                is_list = is_several or (codes and self._has_measure())
                side = [first] if is_list and codes == rest else []
            names = [column for column in names if column not in side]
        if not side:
            return []
        known = chosen if chosen in side else _best(side, True)[0]
        tickers = [column for column in side if column.heading.has("ticker", "security")]
        aliases = [column for column in names if any(_is_alias(column, each) for each in tickers)]
        aliases += [each for each in names if each.heading.has("id") and _is_alias(each, known)]
        names = [column for column in names if column not in aliases]
        plain = [column for column in names if column.heading.has("name")]
        others = plain or [column for column in names if not column.heading.has("trait")]
        if file is not None and not plain and _all_name_one_node(side):
            is_list = bool(aliases or (self._has_stakes() and self._has_measure())) and not others
            is_list = is_list and bool(aliases or not names or len(names) + len(side) != 2)
            is_once_a_file = not others or num_pairs(file, known) >= 0.9 * _count(known)
            if is_list or (is_several and is_once_a_file):
                return [(known, file) if is_holder else (file, known)]
        # "Company, product" and "employee, manager" are no holdings.
        is_holding = known.heading.has("holder") or self._has_stakes(surely=True)
        if len(others) != 1 or not (is_holding or (plain and not is_holder)):
            return []
        return [(known, others[0]) if is_holder else (others[0], known)]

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
    return file is not None and file.cells.iloc[:1].tolist() != file.cells[-1:].tolist()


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


def _is_trait(column: Column) -> bool:
    return column.heading.has("trait")


def _count(column: Column) -> int:
    return int((column.codes >= 0).sum())
