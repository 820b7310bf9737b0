"""Columns in which some numbers have the format of a percentage, and others have none."""

from dataclasses import dataclass
from typing import NamedTuple

from ndmdnd_jax.reading.formats.workbook.cells import Cells
from ndmdnd_jax.reading.formats.workbook.styles import is_figure, section_for
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.support.text import quoted


class _Number(NamedTuple):
    value: float
    row: int


@dataclass
class Formats:
    """What the numbers of one column look like."""

    has_percentages: bool = False
    largest_plain: _Number | None = None

    def add(self, value: float, style: str, row: int) -> None:
        section = section_for(value, style)
        self.has_percentages |= section.scales
        is_largest = value > (self.largest_plain.value if self.largest_plain else 0)
        if is_largest and not section.has_percent_sign:
            self.largest_plain = _Number(value, row)

    @property
    def hides_fractions(self) -> bool:
        """Excel stores 60% as 0.6, so a plain 0.2 is 20%. A plain 20 was typed as a percentage."""
        plain = self.largest_plain
        return self.has_percentages and plain is not None and plain.value <= 1

    def mention(self, column: str, request: Request) -> None:
        if not self.has_percentages or self.largest_plain is None:
            return
        value, row = self.largest_plain
        request.caution(
            f"The cells of column {quoted(column)} differ in format: some are percentages, and "
            f"some are plain numbers. Read {value:g} in row {row} as "
            f"{100 * value if self.hides_fractions else value:g}%, and the other plain ones "
            "likewise. To be sure, give the whole column one format."
        )


def watched(cells: Cells, last_skipped: int, columns: list[Formats]) -> Cells:
    """The rows below the header, whose numbers are added to `columns` as they pass."""
    for number, row in cells:
        if number > last_skipped:
            for column, (value, style) in zip(columns, row, strict=False):
                if is_figure(value):
                    column.add(value, style, number)
            yield number, row


def as_percentages(cells: Cells, columns: list[int]) -> Cells:
    """Give the plain numbers of some columns the format of a percentage."""
    for number, row in cells:
        for at in columns:
            is_number = at < len(row) and is_figure(row[at][0])
            if is_number and not section_for(*row[at]).has_percent_sign:
                row[at] = row[at][0], "0%"
        yield number, row
