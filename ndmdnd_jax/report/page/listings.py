"""Long tables that can be searched and unfolded, for the pages of changes and of a timeline."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ndmdnd_jax.comparing.events import EVENTS
from ndmdnd_jax.report.page.directory import each_written
from ndmdnd_jax.report.page.environment import environment, joined_files, script_hash
from ndmdnd_jax.report.page.searching import spelling_data
from ndmdnd_jax.report.wording import Words
from ndmdnd_jax.support.text import weight_in

# The page shows a few rows of each table at first, and holds at most so many for its search.
NUM_SHOWN, MOST_ROWS = 10, 60_000
_DOUBTS = (
    "A spelling is a name that seems to be written anew. Custody is a stake that moves to or from "
    "a nominee, or to another holder and back. A gap is a large stake that comes from no listed "
    "holder or goes to none, or one that is missing for a time. Not reported means that a party "
    "lists nothing on one date."
)


class Listing(NamedTuple):
    id: str
    heading: str
    note: str
    cells: pd.DataFrame  # of text, in the order of what matters
    numbers: tuple[str, ...]  # the columns that stand to the right
    file: str  # the table that has its rows


def render_page(template: str, listings: list[Listing], **values: Any) -> bytes:
    listings = [each for each in listings if len(each.cells)]
    # Names repeat, so each distinct text is stored once.
    cells = [each.cells[:MOST_ROWS].to_numpy(object) for each in listings]
    codes, texts = pd.factorize(np.concatenate([np.zeros(0, object), *(x.ravel() for x in cells)]))
    parts = np.split(codes, np.cumsum([each.size for each in cells]))
    rows = {each.id: part.tolist() for each, part in zip(listings, parts, strict=False)}
    script = joined_files("parts.js", "matching.js", "listings.js")
    values |= {
        "listings": listings,
        "num_shown": NUM_SHOWN,
        "most_rows": MOST_ROWS,
        "data": {
            "texts": texts.tolist(),
            "rows": rows,
            "shown": NUM_SHOWN,
            "spelling": spelling_data(),
        },
        "style": joined_files("report.css", "findings.css", "listings.css"),
        "script": script,
        "script_hash": script_hash(script),
    }
    return environment().get_template(template).render(values).encode(errors="replace")


def text(values: pd.Series, missing: str = "") -> list[str]:
    return [missing if pd.isna(each) else str(each) for each in values.tolist()]


def holding_cells(table: pd.DataFrame, words: Words, unit: str | None) -> pd.DataFrame:
    """From the columns of `events` or `edges`, with the size of each change."""
    written = partial(weight_in, unit=unit)
    before, after = (table[name].to_numpy(float) for name in ("before", "after"))
    change = (after - before).round(9)

    def signed(value: float) -> str:
        size = written(abs(value))
        return size if np.isnan(value) else f"{'+' if value > 0 else chr(0x2212)}{size}"

    cells = {"Date": text(table["date"])} if "date" in table else {}
    cells |= {words.source: text(table["source"]), words.target: text(table["target"])}
    for heading, values in (("Before", before), ("After", after)):
        cells[heading] = each_written(lambda x: "\N{EN DASH}" if x == 0 else written(x), values)
    return pd.DataFrame(cells | {"Change": each_written(signed, change)}, dtype=object)


SIZES = ("Before", "After", "Change")


def by_cause(events: pd.DataFrame) -> pd.DataFrame:
    """The changes of controller and head. One sale moves a whole pyramid, which shares a row."""
    keys = [*events.columns.intersection(["date"]), "pair"]
    rows = events[events["event"].isin(EVENTS[:2])].drop_duplicates([*keys[:-1], "target"])
    companies = rows.groupby(keys, sort=False)["target"].agg(list).rename("companies")
    rows = rows.drop_duplicates(keys).join(companies, on=keys)
    return rows.sort_values("importance", ascending=False, kind="stable")


def event_listings(events: pd.DataFrame, words: Words, unit: str | None) -> Iterator[Listing]:
    """`events` has the columns of `Events.table`, and perhaps a date."""
    events = events.sort_values("importance", ascending=False, kind="stable")
    sure = events[events["doubt"] == ""]
    moves = by_cause(sure.sort_values("event", kind="stable"))
    cells = {"Date": text(moves["date"])} if "date" in moves else {}
    cells |= {
        "Companies": ["; ".join(map(str, each)) for each in moves["companies"]],
        "Role": text(moves["event"]),
        "Before": text(moves["former"], "no one"),
        "After": text(moves["source"], "no one"),
        "Cause": text(moves["cause"]),
    }
    note = (
        "A controller has over half of the votes, and a head has the largest bloc, of 20% or more. "
        "Nominees count for nothing. The companies that one change moves share a row."
    )
    yield Listing("control", "Changes of control", note, pd.DataFrame(cells), (), "events")
    once = [*events.columns.intersection(["date"]), "pair"]
    crossings = sure[sure["event"] == "crossing"].sort_values(
        "threshold", ascending=False, kind="stable"
    )
    crossings = crossings.drop_duplicates(once).sort_values(
        "importance", ascending=False, kind="stable"
    )
    passed = [f"{each:.0%}" for each in crossings["threshold"]]
    table = holding_cells(crossings, words, unit).assign(
        Passed=passed, Cause=text(crossings["cause"])
    )
    note = "Each stands once, with the highest of 5, 10, 25 and 50% that it passed."
    yield Listing(
        "crossings", "Stakes that passed a threshold", note, table, (*SIZES, "Passed"), "events"
    )


def doubts_listing(events: pd.DataFrame, words: Words, unit: str | None) -> Listing:
    rows = events[(events["doubt"] != "") & ~events["event"].isin(EVENTS[:2])]
    rows = rows.drop_duplicates([*events.columns.intersection(["date"]), "pair"])
    rows = rows.sort_values("importance", ascending=False, kind="stable")
    table = holding_cells(rows, words, unit).assign(
        Doubt=text(rows["doubt"]), Cause=text(rows["cause"])
    )
    return Listing("doubts", "Probably no event", _DOUBTS, table, SIZES, "events")


def counts_of(events: pd.DataFrame) -> dict[str, int]:
    """Of holdings or companies, and not of rows: one stake may pass several thresholds."""
    once = events.drop_duplicates(
        [*events.columns.intersection(["date"]), "event", "source", "target"]
    )
    counts = once["event"][once["doubt"] == ""].value_counts().reindex(EVENTS, fill_value=0)
    doubts = events[events["doubt"] != ""].drop_duplicates(
        [*events.columns.intersection(["date"]), "pair"]
    )
    return {str(name): int(count) for name, count in counts.items()} | {"doubts": len(doubts)}
