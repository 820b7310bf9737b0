"""What the user asked of a reader, and what the reader has to tell them."""

import codecs
from dataclasses import dataclass, field
from typing import Any

from ndmdnd_jax.network.network import Decision
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import Notes
from ndmdnd_jax.support.text import listed

WHITESPACE = " "
SHAPES = ("matrix", "adjlist")
"""The formats that tell how a table is laid out, whatever kind of file holds it."""
KINDS_OF_ROW = ("ended", "indirect", "copies", "remainders")
"""The rows that are no current, direct holding, and are left out unless `keep` names them."""

_FORMAT_NAMES = {"tsv": "csv", "edgelist": "csv", "xlsx": "excel", "xls": "excel", "net": "pajek"}
_FORMAT_NAMES |= {"ucinet": "dl", "jsonl": "json", "adjacency": "adjlist"}
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": WHITESPACE, "whitespace": WHITESPACE}


@dataclass
class Request(Notes):
    """The options of `read_network`, and the sentences gathered while reading."""

    source: str | int | None = None
    target: str | int | None = None
    weight: str | int | None = None
    directed: bool | None = None
    unweighted: bool = False
    skip_bad_rows: bool = False
    format: str | None = None
    separator: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    header: bool | None = None
    sheet: str | None = None
    bipartite: bool | None = None
    fill_down: bool | None = None
    as_of: Any = None
    where: Any = None
    keep: Any = None
    plan: list[Decision] = field(default_factory=list)

    def __post_init__(self) -> None:
        for name in ("directed", "header", "bipartite", "fill_down"):
            if getattr(self, name) not in (None, True, False):
                raise InputError(f"{name} is True, False or None, not {getattr(self, name)!r}.")
        if isinstance(self.weight, bool):
            raise InputError("weight names a column. To ignore weights, use unweighted=True.")
        if self.unweighted and self.weight is not None:
            raise InputError("Give weight= (--weight) or unweighted=True (--unweighted), not both.")
        self.keep = tuple(self.keep) if isinstance(self.keep, list | tuple | set) else (self.keep,)
        if odd := [kind for kind in self.keep if kind not in (None, *KINDS_OF_ROW)]:
            raise InputError(f"keep (--keep) takes {listed(KINDS_OF_ROW)}, not {listed(odd)}.")
        if self.format is not None:
            self.format = _FORMAT_NAMES.get(name := str(self.format).lower(), name)
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal (--decimal) is '.' or ',', not {self.decimal!r}.")
        if self.separator is not None:
            self.separator = _SEPARATOR_NAMES.get(self.separator, str(self.separator))
            if len(self.separator) != 1 or self.separator in '"\r\n':
                raise InputError(
                    "separator (--separator) is one character, 'tab' or 'whitespace', "
                    f"not {self.separator!r}."
                )
        if self.encoding is not None and not is_encoding(self.encoding):
            raise InputError(f"Unknown encoding {self.encoding!r}. Try 'utf-8' or 'cp1252'.")

    def refuse_columns(self, kind: str) -> None:
        """Refuse the options that choose columns, for input that has none."""
        for name in ("source", "target", "weight", "where", "as_of"):
            if getattr(self, name) is not None:
                flag = name.replace("_", "-")
                raise InputError(f"{kind} has no columns to choose. Leave out {name}= (--{flag}).")


def is_encoding(name: str) -> bool:
    try:
        return codecs.lookup(name)._is_text_encoding
    except (LookupError, TypeError):
        return False
