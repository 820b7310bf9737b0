"""Tell a register's format from its first bytes, and read its files as one."""

import codecs
import io
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from ndmdnd_jax.reading.errors import naming_file
from ndmdnd_jax.reading.formats.registers.bods import Bods
from ndmdnd_jax.reading.formats.registers.fields import BadRecordError
from ndmdnd_jax.reading.formats.registers.ftm import FollowTheMoney
from ndmdnd_jax.reading.formats.registers.gleif import Gleif
from ndmdnd_jax.reading.formats.registers.gleif_files import CSV_HEADER, XML_OPENING
from ndmdnd_jax.reading.formats.registers.json_records import json_records
from ndmdnd_jax.reading.formats.registers.ledger import COLUMNS, Register
from ndmdnd_jax.reading.formats.registers.psc import SignificantControl
from ndmdnd_jax.reading.limits import check_rows
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import counted, listed, quoted

REGISTERS: dict[str, type[Register]] = {
    "bods": Bods,
    "ftm": FollowTheMoney,
    "gleif": Gleif,
    "psc": SignificantControl,
}
# Enough for a first record, or for a page of the UK's list of a company's holders.
OPENING_BYTES = 2**17

Part = tuple[str | None, Iterator[bytes]]
"""A file's name, unless it is the only one, and its content in pieces."""

# Asking for the free memory takes as long as reading a hundred records.
_RECORDS_BETWEEN_CHECKS = 100_000
# An entity with others nested in it, or a page of holders, may be longer than the opening.
_LONG_RECORDS = {
    "ftm": r'(?=(?s:.*?)"schema"\s*+:\s*+"[A-Z])[\s\[]*+\{[^{}]*?"properties"\s*+:\s*+\{\s*+'
    r'"\w++"\s*+:\s*+\[',
    "psc": r'(?=(?s:.*?)"natures_of_control"\s*+:\s*+\[)(?=(?s:.*?)"items"\s*+:\s*+\[)',
}
# Other files that the registers publish, by how they open.
_NO_HOLDINGS = {
    r'"?LEI"?,"?Exception\.Category|(?s:.{0,999}?)<(?:\w+:)?ReportingException|\{\s*"exceptions"': (
        "This is GLEIF's file of reporting exceptions, which says why parents are not reported. It "
        "has no relationships. Read the file of relationship records."
    ),
    r"(?=.*\bentity_id\b)(?=.*\bprop\b)(?=.*\bschema\b)(?=.*\bvalue\b)": (
        "These are FollowTheMoney statements, with a row for each value. Read the file of "
        "entities, such as entities.ftm.json."
    ),
}


def register_format(opening: bytes, request: Request) -> str | None:
    """The register's format that the user named, or that a file with these first bytes has."""
    if request.format is not None:
        return request.format if request.format in REGISTERS else None
    text = opening.decode(_encoding(opening, request), "ignore").lstrip("\ufeff")
    for pattern, refusal in _NO_HOLDINGS.items():
        if re.match(pattern, text) and request.source is None:
            raise InputError(refusal)
    if text.lstrip().startswith(("[", "{")):
        try:
            first = next(json_records(iter([text])), None)
        except InputError:
            return next(
                (name for name, form in _LONG_RECORDS.items() if re.match(form, text)), None
            )
        known = (
            name for name, kind in REGISTERS.items() if type(first) is dict and kind.knows(first)
        )
        return next(known, None)
    # Whoever names the two columns wants the table as it is.
    may_be_table = request.source is None and request.target is None and "node.node" in text.lower()
    has_header = may_be_table and any(map(CSV_HEADER.match, text.splitlines()))
    return "gleif" if has_header or XML_OPENING.match(text) else None


def read_register(name: str, parts: Iterable[Part], request: Request) -> EdgeRows:
    _refuse_options(REGISTERS[name], request)
    request.note(f"Read it as a {REGISTERS[name].title}.")
    register, number, skipped, first_fault = REGISTERS[name](request), 0, 0, ""
    for file, content in parts:
        with naming_file(file) if file else nullcontext():
            for own_number, record in enumerate(_records(register, content), 1):
                if (number := number + 1) % _RECORDS_BETWEEN_CHECKS == 0:
                    check_rows(number, len(COLUMNS))
                if not (fault := _fault_in(record, number, register)):
                    continue
                if not request.skip_bad_rows:
                    advice = way_out("To skip such records", skip_bad_rows=True)
                    raise InputError(f"Record {own_number:,} {fault}. {advice}")
                place = f"record {own_number:,}" + (f" of {quoted(file)}" if file else "")
                skipped, first_fault = skipped + 1, first_fault or f"{place} {fault}"
    if skipped:
        request.caution(
            f"Skipped {counted(skipped, 'bad record')} of {number:,}. The first: {first_fault}."
        )
    return register.rows()


def pieces_of(file: Any) -> Iterator[bytes]:
    return iter(partial(file.read, OPENING_BYTES), b"")


def opening_of(content: Iterator[bytes]) -> bytes:
    """The first pieces, which are then used up."""
    opening = b""
    while len(opening) < OPENING_BYTES and (piece := next(content, None)) is not None:
        opening += piece
    return opening


def _fault_in(record: Any, number: int, register: Register) -> str:
    try:
        register.add(record, number)
    except BadRecordError as error:
        return str(error)
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError):
        return f"does not have the form of one in a {register.title}: {quoted(record)}"
    return ""


def _records(register: Register, content: Iterator[bytes]) -> Iterator[Any]:
    opening = opening_of(content)
    pieces = _decoded(chain([opening], content), _encoding(opening, register.request))
    first = next(pieces, "").lstrip("\ufeff")
    return register.records(first, chain([first], pieces)) if first else iter(())


def _encoding(opening: bytes, request: Request) -> str:
    return request.encoding or json.detect_encoding(opening)


def _decoded(content: Iterator[bytes], encoding: str) -> Iterator[str]:
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(), translate=True)
    line = 1
    try:
        for piece in content:
            yield (text := decoder.decode(piece))
            line += text.count("\n")
        yield decoder.decode(b"", final=True)
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            line += error.object.count(b"\n", 0, error.start)
        raise InputError(
            f"Line {line:,} is cut short, or is not valid {encoding}. Download the file again, or "
            "give the encoding with encoding= (--encoding)."
        ) from None


def _refuse_options(kind: type[Register], request: Request) -> None:
    replace(request, weight=None, as_of=None).refuse_columns(f"A {kind.title}")
    if request.weight not in (None, *kind.weights):
        raise InputError(f"For a {kind.title}, weight (--weight) takes {listed(kind.weights)}.")
    if request.as_of == "all":
        advice = way_out("To keep the ended holdings instead", keep="ended")
        raise InputError(f"A register's stakes do not add up over all dates. {advice}")
    if request.sheet is not None:
        raise InputError(f"A {kind.title} has no sheets. Leave out sheet= (--sheet).")
