"""Results as Markdown tables, and those tables between the markers of a page."""

import math
import re
from typing import Any, NamedTuple

from inference.benchmark.store import Result


class Column(NamedTuple):
    """Among the columns of a row that have a `sign`, the highest signed figure is bold."""

    heading: str
    method: str
    key: str
    format: str = ""
    sign: int = 0

    def value(self, results: dict[str, Result]) -> Any:
        value = results.get(self.method, {}).get(self.key)
        return None if isinstance(value, float) and math.isnan(value) else value


def table(columns: list[Column], results: dict[str, dict[str, Result]]) -> str:
    """A row for each network that has a figure. With no such network the table is empty."""
    rows = [[name, *_cells(columns, found)] for name, found in results.items()]
    lines = [f"| {' | '.join(row)} |" for row in rows if any(row[1:])]
    heading = f"| Network | {' | '.join(column.heading for column in columns)} |"
    return "\n".join([heading, "|---" * (len(columns) + 1) + "|", *lines]) if lines else ""


def _cells(columns: list[Column], results: dict[str, Result]) -> list[str]:
    values = {column: x for column in columns if (x := column.value(results)) is not None}
    rivals = {column: column.sign * x for column, x in values.items() if column.sign}
    cells = {column: format(x, column.format) for column, x in values.items()}
    for column, value in rivals.items():
        if len(rivals) > 1 and value == max(rivals.values()):
            cells[column] = f"**{cells[column]}**"
    return [cells.get(column, "") for column in columns]


def between_markers(page: str, name: str, text: str) -> str:
    opening, closing = f"<!-- {name} -->", f"<!-- /{name} -->"
    pattern = re.compile(f"{re.escape(opening)}.*?{re.escape(closing)}", re.DOTALL)
    page, count = pattern.subn(lambda _: f"{opening}\n\n{text}\n\n{closing}", page)
    if not count:
        print(f"The page has no {opening} followed by {closing}, so that table is left out.")
    return page
