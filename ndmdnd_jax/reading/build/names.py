"""Node names: all integers or all text, so that they can be saved and come back equal."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from os import PathLike
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ndmdnd_jax.network.names import is_missing, plain_name, spells_integer
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import quoted

_THREADED_ROWS = 1_000_000


def index_names(
    columns: list[pd.Series], request: Request
) -> tuple[pd.Index, list[NDArray[np.intp]]]:
    """The distinct names in order of appearance, and each column as positions among them."""
    try:
        coded = _factorize(columns)
    except (TypeError, NotImplementedError) as error:
        raise InputError(f"Node names must be text or integers ({error}).") from None
    parts = _of_one_kind([distinct for _, distinct in coded], request)
    filled = [part for part in parts if len(part)] or parts[:1]
    positions, nodes = pd.factorize(filled[0].append(filled[1:]))
    starts = np.cumsum([0, *map(len, parts[:-1])])
    return nodes, [
        positions[start + codes] for start, (codes, _) in zip(starts, coded, strict=True)
    ]


def _factorize(columns: list[pd.Series]) -> list[tuple[NDArray[np.intp], pd.Index]]:
    """Hashing the names is the slowest step of a large read, and Arrow frees the GIL for it."""
    if max(map(len, columns)) < _THREADED_ROWS:
        return list(map(pd.factorize, columns))
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(pd.factorize, columns))


def as_series(nodes: Any) -> pd.Series:
    """The user's `nodes`, checked."""
    if isinstance(nodes, str | bytes | PathLike | pd.DataFrame) or not isinstance(nodes, Iterable):
        raise InputError(f"nodes is a list of names, not a {type(nodes).__name__}.")
    # A set has no order of its own, and the same seed must give the same fit.
    ordered = sorted(nodes, key=str) if isinstance(nodes, set | frozenset) else list(nodes)
    names = pd.Series(ordered, dtype=object)
    missing = is_missing(names)
    if missing.any():
        raise InputError(f"Entry {missing.argmax() + 1} of nodes is empty. Remove it.")
    return names


def with_declared(
    found: pd.Index, declared: pd.Series, request: Request
) -> tuple[pd.Index, NDArray[np.intp]]:
    """The declared nodes and then the other found ones, and where the found ones went.

    A declared 7 is the file's "7", and a declared "7" is the frame's 7.
    """
    if len(found) and pd.api.types.is_integer_dtype(found):
        if all(map(spells_integer, declared)):
            declared = pd.Series([int(name) for name in declared], dtype=object)
        else:
            found = found.astype(str)
            request.note("The integer ids became text, like the declared nodes.")
    if len(found) and not pd.api.types.is_integer_dtype(found):
        declared = declared.map(lambda name: str(plain_name(name)))
    nodes, (_, positions) = index_names([declared, found.to_series()], request)
    return nodes, positions


def mention_lookalikes(nodes: pd.Index, request: Request) -> None:
    """Names stay as written, but an accent stored in two ways, or 7 and 7.0, is seldom meant."""
    if not len(nodes) or pd.api.types.is_integer_dtype(nodes):
        return
    suspects = nodes[nodes.str.contains(r"[^ -~]|^\d+\.0$")]
    if not len(suspects):
        return
    plain = pd.Index([normalize("NFKC", name).removesuffix(".0") for name in suspects], dtype=str)
    clashes = (plain != suspects) & ((nodes.get_indexer(plain) >= 0) | plain.duplicated(keep=False))
    if clashes.any():
        first = int(clashes.argmax())
        request.caution(
            f"Some names look alike but are different nodes, such as {suspects[first][:60]!a} and "
            f"{plain[first][:60]!a}. If they are one node, write them the same way."
        )


def _of_one_kind(parts: list[pd.Index], request: Request) -> list[pd.Index]:
    filled = [part for part in parts if len(part)]
    if all(isinstance(part.dtype, pd.StringDtype) for part in filled):
        return [part.astype(str) for part in parts]
    if all(pd.api.types.is_signed_integer_dtype(part) for part in filled):
        return [part.astype(np.int64) for part in parts]
    values = [[plain_name(name) for name in part] for part in parts]
    names = dict.fromkeys(name for part in values for name in part)
    if all(type(name) is int and -(2**63) <= name < 2**63 for name in names):
        return [pd.Index(part, dtype=np.int64) for part in values]
    others = [name for name in names if not isinstance(name, str)]
    spelled = {name for name in names if isinstance(name, str)}
    for name in others:
        if str(name) in spelled:
            raise InputError(
                f"Two nodes of different types are both written {quoted(name)}. Convert the "
                "names to one type if they are the same node, or else rename one."
            )
        spelled.add(str(name))
    if others:
        request.caution(
            f"Names are all text or all 64-bit integers, so names such as the "
            f"{type(others[0]).__name__} {quoted(others[0])} became text."
        )
    return [pd.Index([str(name) for name in part], dtype=str) for part in values]
