"""GLEIF's XML and CSV files, as the records that its JSON has."""

import csv
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from ndmdnd_jax.reading.formats.registers.fields import Record
from ndmdnd_jax.reading.formats.registers.json_records import check_record
from ndmdnd_jax.reading.limits import check_columns, check_depth
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import listed

XML_OPENING = re.compile(
    r"(?:\s++|<\?[^>]*+>|<!--(?s:.*?)-->|<!DOCTYPE[^>\[]*+(?:\[[^\]]*+\]\s*+)?>)*+"
    r"<(?:\w++:)?Relationship(?:Data|Records?)[\s>]"
)
CSV_HEADER = re.compile(
    r"(?i)(?=.*Relationship\.End[ _]?Node\.Node[ _]?ID\b)"
    r"(?=.*Relationship\.Start[ _]?Node\.Node[ _]?ID\b)[^,;\t|]*+([,;\t|])"
)

_OWN_HEADING = re.compile(r"(?i)\s*(?:(?:relationship|registration|extension)\.|deletedat)")
# A heading such as Relationship.Period.2.endDate names a list, a place in it, and a field.
_LISTED = re.compile(r"relationship\.(period|quantifiers)\.(\d+)\.(\w+)")
_LISTS = {"period": "RelationshipPeriods", "quantifiers": "RelationshipQuantifiers"}
_FIELDS = ("StartDate", "EndDate", "PeriodType", "QuantifierAmount", "QuantifierUnits")


def xml_records(pieces: Iterator[str]) -> Iterator[Record]:
    from defusedxml import DefusedXmlException, ElementTree

    builder = _RecordBuilder()
    parser = ElementTree.XMLParser(target=builder)
    since_record = 0
    try:
        for piece in chain([next(pieces, "").lstrip()], pieces):
            parser.feed(piece)
            since_record = 0 if builder.records else since_record + len(piece)
            check_record(since_record, parser.parser.CurrentLineNumber)
            yield from builder.records
            builder.records.clear()
        parser.close()
        yield from builder.records
    except DefusedXmlException:
        raise InputError(
            "The file defines XML entities, which can expand without limit. Remove its DOCTYPE."
        ) from None
    except ElementTree.ParseError as error:
        raise InputError(f"The XML is damaged or cut short ({error}). Download it again.") from None


class _RecordBuilder:
    """Gathers each RelationshipRecord as nested dicts, and keeps nothing else."""

    def __init__(self) -> None:
        self.records: list[Record] = []
        self._open: list[Record] = [{}]
        self._text: list[str] = []
        self.data = self._text.append

    def start(self, tag: str, attributes: Any) -> None:
        check_depth(len(self._open))
        self._open.append({})
        self._text.clear()

    def end(self, tag: str) -> None:
        name, content = tag.rpartition("}")[2], self._open.pop()
        if name == "RelationshipRecord":
            self.records.append(content)
        elif name in ("RelationshipPeriod", "RelationshipQuantifier"):
            self._open[-1].setdefault(name, []).append(content)
        else:
            self._open[-1][name] = content or "".join(self._text)
        self._text.clear()


def csv_records(pieces: Iterator[str], request: Request) -> Iterator[Record]:
    lines = enumerate(_lines(pieces), 1)
    above, line = next(((at, line) for at, line in lines if CSV_HEADER.match(line)), (0, ""))
    if (found := CSV_HEADER.match(line)) is None:
        raise InputError(
            "This has no columns Relationship.StartNode.NodeID and Relationship.EndNode.NodeID. "
            "Give one of GLEIF's relationship files."
        )
    rows = csv.reader(chain([line], (line for _, line in lines)), delimiter=found[1], strict=True)
    try:
        header = next(rows)
        check_columns(len(header))
        headings = [re.sub(r"[\s_]", "", heading).lower() for heading in header]
        if foreign := [cell for cell in header if cell.strip() and not _OWN_HEADING.match(cell)]:
            request.caution(
                f"Did not use the columns {listed(foreign, 5)}, which are not GLEIF's.",
                way_out("To read the file as an ordinary table", format="csv"),
            )
        in_lists = [found for heading in headings if (found := _LISTED.fullmatch(heading))]
        for row in rows:
            if not "".join(row).strip() or row == header:
                continue
            if len(row) < len(header) or any(row[len(header) :]):
                raise csv.Error(f"it has {len(row)} cells, and the header {len(header)}")
            yield _record(dict(zip(headings, row, strict=False)), in_lists)
    except csv.Error as error:
        raise InputError(
            f"Line {above - 1 + rows.line_num:,} is damaged or cut short ({error}). Correct it, "
            "or download the file again."
        ) from None


def _record(cells: dict[str, str], in_lists: list[re.Match[str]]) -> Record:
    items: dict[str, dict[str, Record]] = {name: {} for name in _LISTS}
    for found in in_lists:
        if cell := cells[found[0]]:
            field = next((name for name in _FIELDS if name.lower() == found[3]), found[3])
            items[found[1]].setdefault(found[2], {})[field] = cell
    relationship = {
        "StartNode": {"NodeID": cells.get("relationship.startnode.nodeid")},
        "EndNode": {"NodeID": cells.get("relationship.endnode.nodeid")},
        "RelationshipType": cells.get("relationship.relationshiptype"),
        "RelationshipStatus": cells.get("relationship.relationshipstatus"),
        **{_LISTS[name]: list(own.values()) for name, own in items.items()},
    }
    registration = {
        "RegistrationStatus": cells.get("registration.registrationstatus"),
        "LastUpdateDate": cells.get("registration.lastupdatedate"),
    }
    deleted = next((cell for name, cell in cells.items() if name.endswith("deletedat")), "")
    extension = {"Deletion": {"DeletedAt": deleted}}
    return {"Relationship": relationship, "Registration": registration, "Extension": extension}


def _lines(pieces: Iterator[str]) -> Iterator[str]:
    rest, count = "", 0
    for piece in pieces:
        *lines, rest = (rest + piece).split("\n")
        check_record(len(rest), (count := count + len(lines)) + 1)
        yield from (line.lstrip("\ufeff") + "\n" for line in lines)
    yield rest.removesuffix("\x1a")
