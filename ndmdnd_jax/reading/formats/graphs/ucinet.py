"""UCINET's DL: a header of keywords, and then a matrix, a list of edges or a list of neighbours."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.formats.graphs.graph import distinct_names
from ndmdnd_jax.reading.formats.matrices import ZERO, without_mirror
from ndmdnd_jax.reading.limits import check_nodes
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT, EdgeRows, numbered
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import quoted

_SECTION = re.compile(
    r"\b(?:(?P<side>row|col|column|matrix|level)[ \t]{1,9})?"
    r"(?:labels?[ \t]{0,9}(?P<embedded>embedded)?[ \t]{0,9}(?(embedded):?|:)|(?P<data>data) ?:)",
    re.IGNORECASE,
)
_WORD = re.compile(r'"([^"\n]*+)"|([^\s,]++)')
_FORMATS = {
    "fm": "fullmatrix",
    "uh": "upperhalf",
    "lh": "lowerhalf",
    **{
        f"{short}{mode}": f"{name}{mode}"
        for short, name in (("el", "edgelist"), ("nl", "nodelist"))
        for mode in "12"
    },
}

Link = tuple[int, str, str, str]
"""A line's number, the row's and the column's label or number, and the weight."""


@dataclass
class _Side:
    """The rows or the columns."""

    size: int
    labels: list[str]
    is_embedded: bool
    """Whether the data gives labels, and not numbers from 1."""

    def positions(self, words: list[str]) -> np.ndarray:
        if not self.is_embedded:
            numbers = (int(word) if word.isdecimal() and len(word) < 12 else 0 for word in words)
            return np.array([number - 1 if number <= self.size else -1 for number in numbers], int)
        # UCINET ignores the case of labels.
        known = {label.casefold(): at for at, label in enumerate(self.labels)}
        for word in words:
            if word and word.casefold() not in known and len(self.labels) < self.size:
                known[word.casefold()] = len(self.labels)
                self.labels.append(word)
        return np.array([known.get(word.casefold(), -1) for word in words], int)

    def names(self, prefix: str, request: Request) -> pd.Index:
        if len(self.labels) > self.size:
            raise InputError(
                f"The file has {len(self.labels):,} labels for {self.size:,} nodes. Put quotes "
                "around a label with spaces."
            )
        ids = numbered(self.size, 1, prefix)
        labels = pd.Index(self.labels, dtype=TEXT).append(ids[len(self.labels) :])
        return distinct_names(labels.where(labels != "", ids), ids, request)


def read_dl(text: str, request: Request) -> EdgeRows:
    request.refuse_columns("A DL file")
    keywords, labels, embedded, start = _header(text)
    sizes = {
        name.lower(): int(size)
        for name, size in re.findall(r"(?i)\b(n[rcm]?)[\s=]++(\d{1,12})", keywords)
    }
    height, width = (sizes.get(name, sizes.get("n", 0)) for name in ("nr", "nc"))
    if not (height and width):
        raise InputError("A DL file must give its size, as N= or as NR= and NC=. Add it.")
    found = re.search(r"(?i)\bformat[\s=]++(\w+)", keywords)
    form = _FORMATS.get(found[1].lower(), found[1].lower()) if found else "fullmatrix"
    if form not in _FORMATS.values():
        raise InputError(f"The DL format {quoted(form)} cannot be read. Export it as FULLMATRIX.")
    if form.endswith("half") and height != width:
        raise InputError(f"A half matrix cannot be {height:,} by {width:,}. Correct its size.")
    num_matrices = sizes.get("nm", 1)
    if num_matrices > len(text):
        raise InputError(f"The file is too short for {num_matrices:,} matrices. Correct NM=.")
    is_two_mode = height != width or form.endswith("2")
    if not is_two_mode:
        if "n" in sizes:
            labels["row"] = labels["row"] or labels["col"]
            labels["col"] = labels["col"] or labels["row"]
        labels["col"] = _spelled_as(labels["row"], labels["col"])
        is_two_mode = labels["row"] != labels["col"]
    check_nodes(height + width * is_two_mode)
    rows = _Side(height, labels["row"], "row" in embedded)
    columns = _Side(width, labels["col"], "col" in embedded)
    lines = _lines(text, start)
    if "list" in form:
        columns = columns if is_two_mode else rows
        links = list(_listed_links(lines, form))
    else:
        has_diagonal = not re.search(r"(?i)\bdiagonal[\s=]++absent", keywords)
        links = list(_matrix_links(lines, form, has_diagonal, rows, columns, num_matrices))
        if not is_two_mode:
            columns.labels = _spelled_as(rows.labels, columns.labels)
        is_two_mode |= bool(columns.labels and rows.labels) and rows.labels != columns.labels
        rows.labels = rows.labels if is_two_mode else rows.labels or columns.labels
        rows.is_embedded = columns.is_embedded = False
    if num_matrices > 1:
        request.caution(f"The file holds {num_matrices:,} relations, which were added up.")

    frame = pd.DataFrame(links, columns=["line", "source", "target", "weight"])
    if columns is rows:
        # Embedded labels are numbered in the order in which they are written.
        rows.positions([word for link in links for word in link[1:3]])
    frame["source"] = rows.positions(frame["source"].tolist())
    frame["target"] = columns.positions(frame["target"].tolist())
    is_undirected = form.endswith("half")
    if form == "fullmatrix" and not is_two_mode:
        frame = without_mirror(frame, request)
    across = down = rows.names("row " * is_two_mode, request)
    if is_two_mode:
        across = columns.names("column ", request)
    ends = [(down, frame["source"].to_numpy(int)), (across, frame["target"].to_numpy(int))]
    source, target = (pd.Series(names.array.take(at, allow_fill=True)) for names, at in ends)
    return EdgeRows(
        source,
        target,
        frame["weight"].astype(TEXT),
        place=lambda row: f"line {frame['line'].iloc[row]}",
        nodes=down.append(across).unique(),
        undirected=is_undirected,
        faults={"does not join two of the declared nodes": (ends[0][1] < 0) | (ends[1][1] < 0)},
    )


def _header(text: str) -> tuple[str, dict[str, list[str]], set[str], int]:
    """The keywords, each side's labels, the sides with embedded ones, and where the data starts."""
    labels: dict[str, list[str]] = {"row": [], "col": []}
    keywords, start = "", 0
    embedded: set[str] = set()
    sides: list[str] | None = None
    for section in _SECTION.finditer(text):
        body, start = text[start : section.start()], section.end()
        keywords += f" {body}" if sides is None else ""
        for side in sides or ():
            labels[side] = _words(body)
        if section["data"]:
            return keywords, labels, embedded, start
        sides = [side for side in labels if (section["side"] or side).lower().startswith(side)]
        if section["embedded"]:
            embedded.update(sides)
            sides = None
    raise InputError("The DL file has no line 'DATA:'. Check that it is complete.")


def _spelled_as(model: list[str], labels: list[str]) -> list[str]:
    """The labels in the model's spelling, since UCINET ignores their case."""
    exact, spellings = set(model), {label.casefold(): label for label in model}
    return [each if each in exact else spellings.get(each.casefold(), each) for each in labels]


def _words(text: str) -> list[str]:
    return [bare or within.strip() for within, bare in _WORD.findall(text)]


def _lines(text: str, start: int) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(text[start:].split("\n"), text.count("\n", 0, start) + 1):
        # An exclamation mark parts one relation from the next.
        if (words := _words(line)) and words != ["!"]:
            yield number, words


def _listed_links(lines: Iterator[tuple[int, list[str]]], form: str) -> Iterator[Link]:
    for number, (source, *rest) in lines:
        if form.startswith("nodelist"):
            yield from ((number, source, target, "1") for target in rest)
        else:
            yield number, source, "".join(rest[:1]), " ".join(rest[1:]) or "1"


def _matrix_links(
    lines: Iterator[tuple[int, list[str]]],
    form: str,
    has_diagonal: bool,
    rows: _Side,
    columns: _Side,
    num_matrices: int,
) -> Iterator[Link]:
    """The entries in order, since a row may run over several lines."""
    words = ((number, word) for number, line in lines for word in line)

    def take() -> tuple[int, str]:
        if found := next(words, None):
            return found
        raise InputError("The matrix has fewer entries than its size. Check that it is complete.")

    for matrix in range(num_matrices):
        across = [take()[1] for _ in range(columns.size if columns.is_embedded else 0)]
        down = []
        for row in range(rows.size):
            down += [take()[1]] if rows.is_embedded else []
            first = row if form == "upperhalf" else 0
            for column in range(first, row + 1 if form == "lowerhalf" else columns.size):
                if has_diagonal or row != column:
                    number, word = take()
                    if not ZERO.fullmatch(word):
                        yield number, str(row + 1), str(column + 1), word
        for side, labels in ((rows, down), (columns, across)):
            if labels and not matrix:
                side.labels = labels
            elif labels and _spelled_as(side.labels, labels) != side.labels:
                raise InputError(
                    f"Matrix {matrix + 1} has other labels than the first, or another order. "
                    "Save each matrix in a file of its own."
                )
    if extra := next(words, None):
        raise InputError(f"Line {extra[0]} goes past the matrix's size. Correct N=, or the line.")
