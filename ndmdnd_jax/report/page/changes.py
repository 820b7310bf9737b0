"""The page of what changed. It needs no fit, and so does not load JAX."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ndmdnd_jax.comparing.kinds import KINDS, diluted, kinds_of
from ndmdnd_jax.comparing.tables import Changes, events_of, notes_on
from ndmdnd_jax.control.stakes import stake_unit
from ndmdnd_jax.network.holdings import sample_edge
from ndmdnd_jax.network.network import Network
from ndmdnd_jax.report.page.listings import (
    SIZES,
    Listing,
    by_cause,
    counts_of,
    doubts_listing,
    event_listings,
    holding_cells,
    render_page,
    text,
)
from ndmdnd_jax.report.wording import Words, choose_words
from ndmdnd_jax.support.text import figure


def render_changes(
    moved: Changes, tables: dict[str, pd.DataFrame], networks: dict[str, Network]
) -> bytes:
    """`networks` has the earlier and the later one, by what to call them."""
    step, before = events_of(moved), next(iter(networks.values()))
    words, unit = choose_words(before), None if step.stake is None else stake_unit(before)
    events = step.table()
    listings = [*event_listings(events, words, unit), *_rises_and_falls(moved, words, unit)]
    if "by_block" in tables:
        listings.append(flows_listing(tables["by_block"], words))
    listings += [doubts_listing(events, words, unit), _renames(tables["renames"], words)]
    return render_page(
        "changes.html",
        listings,
        dates=list(networks),
        example=sample_edge(before),
        words=words,
        kinds=tables["edges"]["change"].value_counts().reindex(KINDS, fill_value=0).to_dict(),
        num_same=len(step.pairs.source) - len(tables["edges"]),
        counts=counts_of(events),
        has_stakes=unit is not None,
        moves=by_cause(events[events["doubt"] == ""])[:3].to_dict("records"),
        notes=notes_on(moved),
    )


def _rises_and_falls(moved: Changes, words: Words, unit: str | None) -> Iterator[Listing]:
    step = events_of(moved)
    pairs, kind = step.pairs, kinds_of(step.pairs, step.is_unreported)
    said = np.where(diluted(pairs, kind), "diluted", np.array([*KINDS, ""])[kind])
    order = np.argsort(-step.importance, kind="stable")
    note = "A change counts once more for each company that hangs from the one that is held."
    for name, kinds in (("rises", ["new", "raised"]), ("falls", ["ended", "cut", "diluted"])):
        rows = order[(np.isin(said, kinds) & (step.doubt == ""))[order]]
        ends = {
            "source": pairs.nodes[pairs.source[rows]],
            "target": pairs.nodes[pairs.target[rows]],
        }
        table = pd.DataFrame(
            ends | {"before": pairs.weight[0, rows], "after": pairs.weight[1, rows]}
        )
        cells = holding_cells(table, words, unit).assign(Kind=said[rows].tolist())
        yield Listing(name, f"The largest {name}", note if unit else "", cells, SIZES, "edges")


def flows_listing(flows: pd.DataFrame, words: Words) -> Listing:
    cells = {"Date": text(flows["date"])} if "date" in flows else {}
    cells |= {words.source: text(flows["source_name"]), words.target: text(flows["target_name"])}
    cells |= {name: list(map(figure, flows[name.lower()])) for name in SIZES}
    note = (
        "A block is a set of nodes that link to the same partners. The sums are of the weights, in "
        "the input's unit."
    )
    return Listing("by-block", "From block to block", note, pd.DataFrame(cells), SIZES, "by_block")


def _renames(renames: pd.DataFrame, words: Words) -> Listing:
    columns = {
        "name": "Before",
        "new_name": "After",
        "reason": "Known by",
        "shared": f"Shared {words.edge}s",
    }
    cells = pd.DataFrame({heading: text(renames[name]) for name, heading in columns.items()})
    note = "To merge them, delete the wrong rows of a copy of renames.csv, and give it as --rename."
    return Listing("renames", "Likely new spellings", note, cells, (columns["shared"],), "renames")
