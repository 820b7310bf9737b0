"""Tell a file's format from its content, since names such as edges.txt say little."""

import io
import re
from collections.abc import Callable

from ndmdnd_jax.reading.formats.excel import OLD_EXCEL_MAGIC, read_excel
from ndmdnd_jax.reading.formats.graphs.gexf import read_gexf
from ndmdnd_jax.reading.formats.graphs.gml import read_gml
from ndmdnd_jax.reading.formats.graphs.graphml import read_graphml
from ndmdnd_jax.reading.formats.graphs.matrix_market import read_matrix_market
from ndmdnd_jax.reading.formats.graphs.node_link import read_json
from ndmdnd_jax.reading.formats.graphs.pajek import read_pajek
from ndmdnd_jax.reading.formats.graphs.ucinet import read_dl
from ndmdnd_jax.reading.formats.packing import ZIP_MAGIC
from ndmdnd_jax.reading.formats.parquet import read_parquet
from ndmdnd_jax.reading.formats.registers.reader import (
    OPENING_BYTES,
    REGISTERS,
    pieces_of,
    read_register,
    register_format,
)
from ndmdnd_jax.reading.formats.sec import read_information_table
from ndmdnd_jax.reading.formats.text.decoding import decode
from ndmdnd_jax.reading.formats.text.edge_list import read_text_table
from ndmdnd_jax.reading.request import SHAPES, Request
from ndmdnd_jax.reading.rows import EdgeRows
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.support.errors import InputError

_BINARY_READERS = {"excel": read_excel, "parquet": read_parquet}
_TEXT_READERS: dict[str, Callable[[str, Request], Table | EdgeRows]] = {
    "csv": read_text_table,
    "json": read_json,
    "pajek": read_pajek,
    "gml": read_gml,
    "graphml": read_graphml,
    "gexf": read_gexf,
    "dl": read_dl,
    "mtx": read_matrix_market,
    "13f": read_information_table,
}

_PROLOGUE = r"(?:\s++|<\?[^>]*+>|<!--(?s:.*?)-->|<!DOCTYPE[^>]*+>)*+"
# Only comments, and keys such as GML's Creator, may come before a format's first word.
_OPENINGS = {
    "mtx": r"\s*+%++\s*+MatrixMarket",
    "gexf": rf"{_PROLOGUE}<gexf",
    "13f": rf"{_PROLOGUE}<(?:(?:\w++:)?informationTable|SEC-DOCUMENT>|SEC-HEADER>)",
    "graphml": r"\s*+<(?:\?xml|!--|!DOCTYPE|graphml|html)",
    "pajek": r"(?:\s|[%#*/](?!vertices).*)*+\*vertices\s",
    "gml": r"""(?:\s|#.*|(?!graph\b)\w++\s++(?:"[^"]*+"|[\d.]+))*+graph\s*+\[""",
    "json": r"""\s*+(?:\[\s*+)?(?:\{\s*+"[^"\n]*+"\s*+:|\[\s*+["\d])""",
    "dl": r"\s*+dl[\s,]++(?:n[rcm]?[\s=]++\d++[\s,]|format\s*+=)"
    r"(?=(?s:.*?)\bdata\s*+:|(?s:.){9999})",
}
_UNSUPPORTED = {
    "Graphviz": r"\s*+(?:strict\s++)?(?:di)?graph\b[^\n,{]*+\s*+\{",
    "a Git LFS pointer": r"version https://git-lfs",
}
_OPENING_CHARACTERS = 100_000


def read_content(content: bytes, request: Request) -> Table | EdgeRows:
    name = "" if request.format in (None, *SHAPES) else str(request.format)
    known = [*_TEXT_READERS, *_BINARY_READERS, *REGISTERS, *SHAPES]
    if name and name not in known:
        raise InputError(f"Unknown format {request.format!r}. Choose from: {', '.join(known)}.")
    name = name or _binary_format(content)
    if request.sheet is not None and name != "excel":
        raise InputError("Only an Excel workbook has sheets. Leave out sheet= (--sheet).")
    if name in _BINARY_READERS:
        return _BINARY_READERS[name](content, request)
    if register := register_format(content[:OPENING_BYTES], request):
        return read_register(register, [(None, pieces_of(io.BytesIO(content)))], request)
    text = decode(content, request)
    del content
    return _TEXT_READERS[name or _text_format(text[:_OPENING_CHARACTERS])](text, request)


def _binary_format(content: bytes) -> str:
    if content.startswith((ZIP_MAGIC, OLD_EXCEL_MAGIC)):
        return "excel"
    # PAR1 is also a gene, and may open an edge list.
    return "parquet" if content.startswith(b"PAR1\x15") or content.endswith(b"\0PAR1") else ""


def _text_format(opening: str) -> str:
    for name, pattern in _OPENINGS.items():
        if re.match(pattern, opening, re.IGNORECASE):
            return name
    for kind, pattern in _UNSUPPORTED.items():
        if re.match(pattern, opening, re.IGNORECASE):
            raise InputError(
                f"This looks like {kind}, which cannot be read. Export the edges as CSV, or "
                "if it is a table, use format='csv' (--format csv)."
            )
    return "csv"
