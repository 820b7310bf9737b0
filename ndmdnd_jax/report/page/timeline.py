"""The page of a timeline. It needs no fit, and so does not load JAX."""

from collections.abc import Iterator

import pandas as pd

from ndmdnd_jax.comparing.tables import pairs_of
from ndmdnd_jax.control.stakes import stake_unit
from ndmdnd_jax.history.timeline import Timeline, ranked_events, steps_of
from ndmdnd_jax.network.holdings import sample_edge
from ndmdnd_jax.report.page.changes import flows_listing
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
from ndmdnd_jax.support.text import percent


def render_timeline(line: Timeline, tables: dict[str, pd.DataFrame], verdict: str) -> bytes:
    first, events = line.at(line.dates[0]), ranked_events(line)
    has_stakes = all(pairs_of(step).stake is not None for step in steps_of(line))
    words, unit = choose_words(first), stake_unit(first) if has_stakes else None
    listings = [*event_listings(events, words, unit), *_comings_and_goings(events, words, unit)]
    listings += _forecasts(tables, words)
    if "by_block" in tables:
        flows = tables["by_block"].dropna().rename(columns={"weight": "after"})
        flows = flows.assign(before=flows["after"] - flows["change"])
        listings.append(flows_listing(flows.sort_values("change", key=abs, ascending=False), words))
        columns = {"date": "Date", "node": "Node", "before_name": "Before", "after_name": "After"}
        cells = pd.DataFrame(
            {to: text(tables["block_moves"][name]) for name, to in columns.items()}
        )
        listings.append(Listing("moves", "Nodes that changed block", "", cells, (), "block_moves"))
    by_date = {date: counts_of(rows) for date, rows in events.groupby("date")}
    return render_page(
        "timeline.html",
        [*listings, doubts_listing(events, words, unit)],
        dates=line.dates,
        sizes=[line.at(date).num_edges for date in line.dates],
        by_date=by_date,
        example=sample_edge(first),
        words=words,
        counts=counts_of(events),
        has_stakes=has_stakes,
        moves=by_cause(events[events["doubt"] == ""])[:3].to_dict("records"),
        verdict=verdict,
        notes=line.notes,
    )


def _comings_and_goings(events: pd.DataFrame, words: Words, unit: str | None) -> Iterator[Listing]:
    for event, name in (("entry", "entries"), ("exit", "exits")):
        rows = events[(events["event"] == event) & (events["doubt"] == "")]
        rows = rows.sort_values("importance", ascending=False, kind="stable")
        cells = holding_cells(rows, words, unit)
        cells = cells.assign(Cause=text(rows["cause"])) if unit else cells
        yield Listing(name, f"The largest {name}", "", cells, SIZES, "events")


def _forecasts(tables: dict[str, pd.DataFrame], words: Words) -> Iterator[Listing]:
    note = f"These are forecasts of {words.edge}s on the next date, and no advice on prices."
    for name, heading in (("new", f"Likeliest new {words.edge}s"), ("ending", "Likeliest to end")):
        if (table := tables.get(f"forecast_{name}")) is not None:
            cells = {
                words.source: text(table["source"]),
                words.target: text(table["target"]),
                "Probability": list(map(percent, table["probability"])),
                "Reasons": text(table["reasons"]),
            }
            yield Listing(
                name, heading, note, pd.DataFrame(cells), ("Probability",), f"forecast_{name}"
            )
