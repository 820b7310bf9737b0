"""The page of what changed. It needs no fit, and so does not load JAX."""

import numpy as np
import pandas as pd

from ndmdnd_jax.comparing.kinds import KINDS
from ndmdnd_jax.comparing.tables import Changes, notes_on, pairs_of
from ndmdnd_jax.control.stakes import stake_unit
from ndmdnd_jax.network.holdings import sample_edge
from ndmdnd_jax.network.network import Network
from ndmdnd_jax.report.page.environment import environment, joined_files
from ndmdnd_jax.report.wording import choose_words

_NUM_ROWS, _NUM_NAMED = 12, 3


def render_changes(
    moved: Changes, tables: dict[str, pd.DataFrame], networks: dict[str, Network], explained: int
) -> bytes:
    """`networks` has the earlier and the later one, by what to call them.

    A new spelling is no news. So the tables have mere spellings merged, which `explained` so many
    changes away.
    """
    edges, pairs, before = tables["edges"], pairs_of(moved), next(iter(networks.values()))
    if "dilutions" in tables:
        ends = ["source", "target"]
        is_diluted = edges.set_index(ends).index.isin(tables["dilutions"].set_index(ends).index)
        edges = edges.assign(change=edges["change"].mask(is_diluted, "diluted"))
    shown = tables | {
        "rises": edges[edges["change"].isin(["new", "raised"])],
        "falls": edges[edges["change"].isin(["ended", "cut", "diluted"])],
    }
    if pairs.stake is not None:
        shown["crossings"] = tables["crossings"].drop_duplicates(["source", "target"])
        shown["moves"] = _by_controllers(tables["control"], tables["renames"])
    values = {
        "dates": list(networks),
        "example": sample_edge(before),
        "words": choose_words(before),
        "unit": None if pairs.stake is None else stake_unit(before),
        "counts": tables["edges"]["change"].value_counts().reindex(KINDS, fill_value=0).to_dict(),
        "num_same": len(pairs.source) - len(edges),
        "explained": explained,
        "sizes": {name: len(table) for name, table in shown.items()},
        "tables": {name: table[:_NUM_ROWS].to_dict("records") for name, table in shown.items()},
        "notes": notes_on(moved),
        "style": joined_files("report.css"),
    }
    return environment().get_template("changes.html").render(values).encode(errors="replace")


def _by_controllers(control: pd.DataFrame, renames: pd.DataFrame) -> pd.DataFrame:
    """One sale moves a whole pyramid, so its companies share a row."""
    companies = control.groupby(["before", "after"], dropna=False, sort=False)["company"]
    moves = companies.agg(count="size", companies=lambda names: tuple(names[:_NUM_NAMED]))
    moves = moves.reset_index().astype({"before": object, "after": object}).replace({np.nan: None})
    alike = set(zip(renames["name"], renames["new_name"], strict=True))
    moves["alike"] = [pair in alike for pair in zip(moves["before"], moves["after"], strict=True)]
    return moves.sort_values(["alike", "count"], ascending=[True, False], kind="stable")
