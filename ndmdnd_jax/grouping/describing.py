"""The values of node attributes that each block has more of than chance would give.

A block is compared with all nodes that have a label and a value of the attribute, so an attribute
that only companies have says nothing of holders. If n of those N nodes are in the block, K have
the value and k are both, then

    share = k / n,    lift = share / (K / N),    p = P(Hypergeometric(N, K, n) >= k).

Benjamini and Hochberg's procedure turns the p-values of all blocks and values into `fdr`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import hypergeom

from ndmdnd_jax.support import vocabulary
from ndmdnd_jax.support.text import figure

MOST_FDR = 0.01
# A rarer value, such as a name or an id, describes no group and would only add to the tests.
LEAST_NODES = 3
_FEW_VALUES, _MOST_CODES = 12, 100
_ID_WORDS = {"id", "code", "key", "index", "cik", "zip", "sic", "naics"}
_COLUMNS = {
    "block": np.int64,
    "attribute": object,
    "value": object,
    "share": float,
    "lift": float,
    "fdr": float,
    "num_nodes": np.int64,
    "num_known": np.int64,
}


class Categories(NamedTuple):
    attribute: str
    values: NDArray[np.object_]
    code: NDArray[np.intp]  # [nodes] a position in `values`, or -1 where the node has none


def categories_of(attributes: pd.DataFrame) -> list[Categories]:
    """Every attribute as categories. They do not depend on the blocks, so the tests stay valid."""
    return [each for name, column in attributes.items() for each in _categories(str(name), column)]


def over_represented(categories: list[Categories], label: NDArray[np.integer]) -> pd.DataFrame:
    """A row for each block and value with `fdr` up to `MOST_FDR`, a block's surest first."""
    tested = [_tests(each, label) for each in categories]
    if not tested:
        return pd.DataFrame(columns=list(_COLUMNS)).astype(_COLUMNS)
    table = pd.concat([cells for cells, _ in tested]).sort_values("p", kind="stable")
    # The tests without a row have larger p-values than any that can pass, so they only count.
    rates = table["p"].to_numpy() * sum(n for _, n in tested) / np.arange(1, len(table) + 1)
    table["fdr"] = np.minimum.accumulate(rates[::-1])[::-1]
    table = table[table["fdr"] <= MOST_FDR]
    table = table.sort_values(["block", "p", "share"], ascending=[True, True, False])
    return table[list(_COLUMNS)].astype(_COLUMNS).reset_index(drop=True)


def _tests(categories: Categories, label: NDArray[np.integer]) -> tuple[pd.DataFrame, int]:
    """The pairs of a block and a value that might pass, and how many pairs were tested."""
    known = (categories.code >= 0) & (label >= 0)
    code, label, total = categories.code[known], label[known], int(known.sum())
    with_value, in_block = np.bincount(code), np.bincount(label)
    cells, both = np.unique(label.astype(np.int64) * len(with_value) + code, return_counts=True)
    block, value = np.divmod(cells, max(len(with_value), 1))
    counts = np.array([both, with_value[value], in_block[block]])
    hopeful = (both >= LEAST_NODES) & (both * total > counts[1] * counts[2])
    # One term of the tail is quick to find, and already rules out most pairs.
    both, *margins = counts[:, hopeful]
    hopeful[hopeful] = hypergeom.logpmf(both, total, *margins) <= np.log(MOST_FDR)
    both, of_value, of_block = counts[:, hopeful]
    table = pd.DataFrame(
        {
            "block": block[hopeful],
            "attribute": categories.attribute,
            "value": pd.Series(categories.values[value[hopeful]], dtype=object),
            "share": both / of_block,
            "lift": both / of_block * total / of_value,
            "p": hypergeom.sf(both - 1, total, of_value, of_block),
            "num_nodes": both,
            "num_known": of_block,
        }
    )
    return table, int(np.sum(with_value >= LEAST_NODES) * np.sum(in_block >= LEAST_NODES))


def _categories(name: str, column: pd.Series) -> Iterator[Categories]:
    if not pd.api.types.is_numeric_dtype(column) or pd.api.types.is_bool_dtype(column):
        code, values = pd.factorize(column)
        yield Categories(name, np.asarray(values, object), code)
        return
    numbers = column.to_numpy(float, na_value=np.nan)
    numbers = np.where(np.isfinite(numbers), numbers, np.nan)
    code, distinct = pd.factorize(numbers)
    whole = bool((distinct % 1 == 0).all())
    few = len(distinct) <= _FEW_VALUES
    if whole or few:
        yield Categories(name, np.array([int(v) if whole else v for v in distinct], object), code)
    if not few and not (whole and _are_codes(name, distinct, np.sum(code >= 0))):
        yield _thirds(name, numbers)


def _are_codes(name: str, distinct: NDArray[np.float64], num_known: int) -> bool:
    """Whether whole numbers only label things, as department 7 or a row number does."""
    if _ID_WORDS.intersection(vocabulary.words(name)):
        return True
    gapless = np.ptp(distinct) < 1.1 * len(distinct)
    numbered = distinct.min() in (0, 1) and len(distinct) <= _MOST_CODES
    return bool(gapless and (numbered or len(distinct) == num_known))


def _thirds(name: str, numbers: NDArray[np.float64]) -> Categories:
    """Low, middle and high. Ties can leave the middle empty."""
    low, high = np.nanquantile(numbers, [1 / 3, 2 / 3], method="lower")
    if high == np.nanmax(numbers):
        high = numbers[numbers < high].max()
        low = min(low, high)
    code = np.where(np.isnan(numbers), -1, np.searchsorted([low, high], numbers))
    # Years have no comma, and two close bounds need all their digits.
    short = high >= 10_000 or (low % 1 or high % 1)
    written = figure if short and figure(low) != figure(high) else "{:.10g}".format
    first, second = written(low), written(high)
    ranges = [f"up to {first}", f"{first} to {second}", f"over {second}"]
    return Categories(name, np.array(ranges, object), code)
