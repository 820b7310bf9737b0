"""The records of a JSON list or of JSON Lines, one at a time, from text that comes in pieces."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ndmdnd_jax.reading.limits import MAX_DEPTH, check_depth
from ndmdnd_jax.support.errors import InputError

# A record is held whole. The largest, a state with its holdings nested in it, has a few megabytes.
MAX_RECORD_CHARACTERS = 64 * 10**6

# The keys under which registers and their web services put a list of records.
_LISTS = ("relations", "statements", "entities", "results")
# Text cut within a word or a number gives an error less than this far before the cut.
_LONGEST_WORD = 64
_SPACE = re.compile(r"[\s\ufeff\x1a]*")
_DECODE = json.JSONDecoder().raw_decode


def check_record(num_characters: int, line: int) -> None:
    if num_characters > MAX_RECORD_CHARACTERS:
        raise InputError(
            f"The record at line {line:,} is over the limit of {MAX_RECORD_CHARACTERS // 10**6} "
            "MB. Export the records as one flat list."
        )


def json_records(pieces: Iterator[str]) -> Iterator[Any]:
    text = _Window(pieces)
    while character := text.peek():
        if character == "[":
            yield from _items(text)
        elif (document := text.value(may_read=character != "{")) is _CUT:
            yield from _members(text)
        elif isinstance(document, dict) and (names := _lists_in(document)):
            yield from (record for name in names for record in document[name])
        else:
            yield document


def _lists_in(document: dict[str, Any]) -> list[str]:
    return [name for name in _LISTS if isinstance(document.get(name), list)]


def _items(text: "_Window") -> Iterator[Any]:
    for _ in text.between("[", "]"):
        yield text.value()


def _members(text: "_Window") -> Iterator[Any]:
    """The records in an object that runs past the window, or else the object as one record."""
    record, has_list = {}, False
    for _ in text.between("{", "}"):
        name = str(text.value())
        text.take(":")
        if name in _LISTS and text.peek() == "[":
            has_list = True
            yield from _items(text)
        else:
            record[name] = text.value()
    if not has_list:
        yield record


_CUT = object()


class _Window:
    """The part of the text that has been read and not yet used."""

    def __init__(self, pieces: Iterator[str]) -> None:
        self._pieces, self._text, self._at, self._lines_before = pieces, "", 0, 0

    def peek(self) -> str:
        """The next character that is no space, or nothing at the end."""
        while True:
            self._at = _SPACE.match(self._text, self._at).end()  # type: ignore[union-attr]
            if len(self._text) - self._at > _LONGEST_WORD or not self._read_more():
                return self._text[self._at : self._at + 1]

    def take(self, expected: str) -> str:
        character = self.peek()
        if not character or character not in expected:
            wanted = " or ".join(map(repr, expected))
            raise self._damage(f"Expecting {wanted}", self._at, is_cut=not character)
        self._at += 1
        return character

    def between(self, opening: str, closing: str) -> Iterator[None]:
        """Stop before each item of a list or an object."""
        self.take(opening)
        if self.peek() == closing:
            self.take(closing)
            return
        yield
        while self.take("," + closing) == ",":
            yield

    def value(self, may_read: bool = True) -> Any:
        """The next value, or `_CUT` if it runs past the window and no more may be read."""
        self.peek()
        while True:
            try:
                value, end = _DECODE(self._text, self._at)
                break
            except RecursionError:
                check_depth(MAX_DEPTH + 1)
            except json.JSONDecodeError as error:
                is_open = error.msg.startswith("Unterminated")
                may_be_cut = is_open or len(self._text) - error.pos < _LONGEST_WORD
                if may_be_cut and not may_read:
                    return _CUT
                if not (may_be_cut and self._read_more()):
                    is_cut = is_open or error.pos == len(self._text)
                    raise self._damage(error.msg, error.pos, is_cut) from None
            except ValueError:
                raise self._damage("A number is too long", self._at, is_cut=False) from None
        if self._text.count("{", self._at, end) + self._text.count("[", self._at, end) > MAX_DEPTH:
            check_depth(_depth(value))
        self._at = end
        return value

    def _read_more(self) -> bool:
        """Double the unused text at least, so that a long record is decoded only a few times."""
        parts = [self._text[self._at :]]
        added = 0
        for piece in self._pieces:
            parts.append(piece)
            added += len(piece)
            if added > len(parts[0]):
                break
        if added:
            self._lines_before += self._text.count("\n", 0, self._at)
            self._text, self._at = "".join(parts), 0
            check_record(len(parts[0]), self._lines_before + 1)
        return added > 0

    def _damage(self, cause: str, position: int, is_cut: bool) -> InputError:
        line = self._lines_before + self._text.count("\n", 0, position) + 1
        if is_cut:
            return InputError(f"The JSON is cut short at line {line:,}. Download it again.")
        near = self._text[max(position - 20, 0) : position + 20]
        return InputError(
            f"The JSON is damaged at line {line:,}, near {near!r} ({cause.removesuffix(' at')}). "
            "Correct it, or download it again."
        )


def _depth(value: Any) -> int:
    depth, level = 0, [value]
    while level := [each for each in level if isinstance(each, dict | list)]:
        depth += 1
        level = [
            inner for each in level for inner in (each.values() if type(each) is dict else each)
        ]
    return depth
