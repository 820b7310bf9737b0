"""A node's history, for its profile: its main stakes on each date, and its events."""

from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.control.profile import Table
from ndmdnd_jax.history.timeline import Timeline, names_in, ranked_events
from ndmdnd_jax.support.text import nickname, weight_in

_NUM_LINES, _MOST_EVENTS, _MOST_LABELS = 6, 40, 6
# The drawing's box, in pixels, and the least room between two labels.
_WIDTH, _HEIGHT, _ROW = 440, 170, 15
_COLOURS = ("#0b5c94", "#b3560b", "#00694d", "#71458f", "#a8281b", "#586373")


def describe_history(line: Timeline, name: Any, unit: str | None) -> dict[str, Any] | None:
    """Of a company, it draws the holders. Of a node that only holds, it draws what that holds."""
    [name] = names_in(line, name, "name")
    rows, other = line.holdings(target=name), "source"
    if rows.empty:
        rows, other = line.holdings(source=name), "target"
    if not rows["weight"].notna().any():
        return None
    stakes = rows.pivot_table("weight", other, "date").reindex(columns=list(line.dates))
    # A date on which it has no row at all says nothing, and one without this row says 0.
    stakes = stakes.fillna(dict.fromkeys(set(rows["date"]), 0))
    stakes = stakes.loc[stakes.max(axis=1).nlargest(_NUM_LINES).index]
    top = float(stakes.max(axis=None))  # type: ignore[arg-type]
    x, y = np.linspace(0, _WIDTH, len(line.dates)), _HEIGHT * (1 - stakes.to_numpy() / top)
    last = stakes.ffill(axis=1).iloc[:, -1].to_numpy()
    order = np.argsort(-last, kind="stable")
    # Labels keep the order of their lines, and move up where they would overlap.
    room = _ROW * np.arange(len(order))
    labels = np.minimum.accumulate((_HEIGHT * (1 - last[order] / top) - room)[::-1])[::-1] + room
    labels = np.maximum(labels, room)
    lines = [
        {
            "label": f"{nickname(stakes.index[at], 30)} {weight_in(last[at], unit)}",
            "points": [(x[k], y[at, k]) for k in np.flatnonzero(np.isfinite(y[at]))],
            "label_y": label,
            "colour": colour,
        }
        for at, label, colour in zip(order, labels, _COLOURS, strict=False)
    ]
    step = -(-len(x) // _MOST_LABELS)
    return {
        "heading": "Its main holders over time"
        if other == "source"
        else "Its main stakes over time",
        "lines": lines,
        "dates": list(zip(x, line.dates, strict=True))[::-1][::step],
        "top": weight_in(top, unit),
        "size": (_WIDTH, _HEIGHT),
        "events": _events(line, name, unit),
    }


def _events(line: Timeline, name: Any, unit: str | None) -> Table:
    """The latest of those that matter most. A stake's entry says all that its crossings would."""
    events = ranked_events(line)
    events = events[(events[["source", "target", "former"]] == name).any(axis=1)]
    is_holding = events["former"].isna() & events["before"].notna() | events["after"].notna()
    holdings = events[is_holding].sort_values(
        "event", key=lambda each: each == "crossing", kind="stable"
    )
    events = pd.concat([events[~is_holding], holdings.drop_duplicates(["date", "pair"])])
    events = events.nlargest(_MOST_EVENTS, "importance").sort_values(
        "date", ascending=False, kind="stable"
    )

    def told(row: Any) -> str:
        if row.event in ("controller", "head"):
            former, new = ("no one" if pd.isna(each) else each for each in (row.former, row.source))
            return f"The {row.event} of {row.target} changed from {former} to {new}."
        sizes = (weight_in(each, unit) for each in (row.before, row.after))
        return "{}'s stake in {} went from {} to {}, {}.".format(
            row.source, row.target, *sizes, row.cause
        )

    cells = {
        "Date": events["date"],
        "Event": list(map(told, events.itertuples())),
        "Doubt": events["doubt"],
    }
    return Table("Its events", pd.DataFrame(cells), ())
