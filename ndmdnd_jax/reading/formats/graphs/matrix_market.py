"""Matrix Market, through SciPy, once its declared size has passed the limits."""

import io
import re

import numpy as np

from ndmdnd_jax.reading.errors import refusing_damage
from ndmdnd_jax.reading.formats.matrices import check_shape, matrix_rows, two_sided_names
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import EdgeRows, numbered
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import quoted

# Network Repository opens the banner with one percent sign.
_HEADER = re.compile(
    r"\s*%+[ \t]*MatrixMarket[ \t]+matrix[ \t]+(?P<layout>coordinate|array)"
    r"[ \t]+(?P<field>\w+)[ \t]+(?P<symmetry>[\w-]++).*\n(?:[ \t]*(?:%.*)?\n)*+"
    r"[ \t]*(?P<height>\d{1,30})[ \t]+(?P<width>\d{1,30})(?:[ \t]+(?P<entries>\d{1,30}))?[ \t]*\n",
    re.IGNORECASE,
)
_NUMBER = r"[-+]?(?:\d++\.?\d*+|\.\d+|nan|inf)(?:e[-+]?\d+)?"
_ENTRIES = {1: _NUMBER, 2: r"\d+[ \t]+\d+", 3: rf"\d+[ \t]+\d+[ \t]+{_NUMBER}"}


def read_matrix_market(text: str, request: Request) -> EdgeRows:
    from scipy.io import mmread
    from scipy.sparse import coo_array

    header = _HEADER.match(text)
    if not header:
        raise InputError(
            "A Matrix Market file opens with a line such as '%%MatrixMarket matrix coordinate "
            "real general' and then its sizes. Correct its first lines."
        )
    layout, field, symmetry = (header[part].lower() for part in ("layout", "field", "symmetry"))
    if field == "complex" or symmetry not in ("general", "symmetric"):
        raise InputError(f"A {field} {symmetry} matrix is no network. Save its absolute values.")
    height, width = int(header["height"]), int(header["width"])
    check_shape(height, width)
    is_symmetric, is_dense = symmetry == "symmetric", layout == "array"
    if is_symmetric and height != width:
        raise InputError(f"A symmetric matrix cannot be {height} by {width}. Correct its sizes.")
    dense_entries = height * (height + 1) // 2 if is_symmetric else height * width
    entries = dense_entries if is_dense else int(header["entries"] or 0)
    body = re.sub(r"(?m)^[ \t]*%.*", "", text[header.end() :])
    cells = 1 if is_dense else 2 if field == "pattern" else 3
    _check_body(body, cells, entries, first_line=header[0].count("\n") + 1)

    # Read as general, SciPy leaves a triangle as written. As real, it rounds nothing.
    kind = f"{'pattern' if field == 'pattern' else 'real'} {symmetry if is_dense else 'general'}"
    padding = "%\n" * (header[0].count("\n") - 2)
    sizes = f"{height} {width} {'' if is_dense else entries}"
    repaired = f"%%MatrixMarket matrix {layout} {kind}\n{padding}{sizes}\n{body}"
    with refusing_damage("Matrix Market"):
        stream = io.BytesIO(repaired.encode())
        matrix = mmread(stream, spmatrix=False) if entries else coo_array((height, width))
    names = numbered(height) if height == width else two_sided_names(height, width, first=1)
    triangle = np.tril(matrix) if is_dense and is_symmetric and entries else matrix
    return matrix_rows(triangle, request, names, is_triangle=is_symmetric)


def _check_body(body: str, cells: int, entries: int, first_line: int) -> None:
    """SciPy reads "1,5" as 1, and takes the declared memory before it counts the entries."""
    odd = re.search(rf"(?im)^(?![ \t]*(?:{_ENTRIES[cells]}[ \t]*)?$).+", body, re.ASCII)
    if odd:
        line = first_line + body.count("\n", 0, odd.start())
        raise InputError(f"Line {line} is {quoted(odd[0])}, not {cells} numbers. Correct it.")
    found = sum(1 for _ in re.finditer(r"(?m)^[ \t]*\S", body))
    if found != entries:
        raise InputError(
            f"The file declares {entries:,} entries but holds {found:,}. Check that it is complete."
        )
