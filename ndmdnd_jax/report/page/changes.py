"""The page of what changed. It needs no fit, and so does not load JAX."""

import numpy as np
import pandas as pd

from ndmdnd_jax.comparing.tables import KINDS, Changes, pairs_of
from ndmdnd_jax.control.stakes import stake_unit
from ndmdnd_jax.network.holdings import sample_edge
from ndmdnd_jax.network.network import Network
from ndmdnd_jax.report.page.environment import environment, joined_files
from ndmdnd_jax.report.wording import choose_words

_NUM_ROWS = 12


def render_changes(
    moved: Changes, tables: dict[str, pd.DataFrame], networks: dict[str, Network]
) -> bytes:
    """`networks` has the earlier and the later one, by what to call them."""
    (first, before), (second, _) = networks.items()
    edges, renames = tables["edges"], tables["renames"]
    # What a new spelling explains is no news, so it stays out of the page's lists.
    renamed = pd.concat([renames["name"], renames["new_name"]])
    news = {
        name: table[
            ~table.filter(
                ["source", "target", "company"] + ["before", "after"] * (name == "control")
            )
            .isin(set(renamed))
            .any(axis=1)
        ]
        for name, table in tables.items()
    }
    if "crossings" in news:
        news["crossings"] = news["crossings"].drop_duplicates(["source", "target"])
    rising = news["edges"]["change"].isin(["new", "raised"])
    news["rises"], news["falls"] = (
        news["edges"][rising],
        news["edges"][news["edges"]["change"].isin(["ended", "cut"])],
    )
    if "control" in news:
        grouped = news["control"].groupby(["before", "after"], dropna=False, sort=False)["company"]
        moves = grouped.agg(count="size", companies=lambda names: tuple(names[:3])).reset_index()
        moves = moves.astype({"before": object, "after": object}).replace({np.nan: None})
        news["moves"] = moves.sort_values("count", ascending=False, kind="stable")
    pairs = pairs_of(moved)
    page = (
        environment()
        .get_template("changes.html")
        .render(
            dates=(first, second),
            example=sample_edge(before),
            words=choose_words(before),
            unit=None if pairs.stake is None else stake_unit(before),
            counts=edges["change"].value_counts().reindex(KINDS, fill_value=0).to_dict(),
            num_same=len(pairs.source) - len(edges),
            num_respelled=len(edges) - len(news["edges"]),
            sizes={name: len(table) for name, table in news.items()},
            tables={name: table[:_NUM_ROWS].to_dict("records") for name, table in news.items()},
            notes=moved.notes,
            style=joined_files("report.css"),
        )
    )
    return page.encode(errors="replace")
