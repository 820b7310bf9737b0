"""The weight among the attributes of a graph's edges."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ndmdnd_jax.reading.limits import check_rows
from ndmdnd_jax.reading.plan.weight import choose_weight, unit_of_column
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import STAKES
from ndmdnd_jax.reading.values.profile import profiles
from ndmdnd_jax.support.text import counted, listed, quoted

_LIST = re.compile(r"[-+.\deE]+(?:; [-+.\deE]+)*")


def attribute_weights(
    attributes: list[Mapping[Any, Any]], request: Request
) -> tuple[pd.Series | None, str | None]:
    """The weights and their unit. An edge without the attribute counts 1, as in NetworkX."""
    replace(request, weight=None).refuse_columns("A graph")
    if not attributes:
        return None, None
    counts = Counter(name for edge in attributes for name in edge)
    check_rows(len(attributes), len(counts))
    frame = pd.DataFrame(
        {name: pd.Series([edge.get(name) for edge in attributes], dtype=object) for name in counts}
    )
    column = choose_weight(profiles(frame), [], False, request)
    if column is None:
        unused = f" Edge attributes not used: {listed(counts)}." if counts else ""
        request.note(f"Each edge counts 1.{unused}")
        return None, None
    name = list(counts)[column.at]
    request.note(f"Took the edge attribute {quoted(name)} as the weight.")
    unit = unit_of_column(column, False)
    # A missing stake is unknown, and not 1%.
    default = None if unit in STAKES else 1
    if default and (lacking := len(attributes) - counts[name]):
        request.note(f"Gave weight 1 to {counted(lacking, 'edge')} without it.")
    weight = pd.Series([edge.get(name, default) for edge in attributes], dtype=object)
    if all(_LIST.fullmatch(str(cell)) for cell in weight) and any(";" in str(x) for x in weight):
        request.caution(
            f"Each {quoted(name)} is a list, as of one weight for each date. Took its last entry. "
            "For another, give each edge that number alone."
        )
        weight = weight.map(lambda cell: str(cell).rpartition("; ")[2])
    return weight, unit
