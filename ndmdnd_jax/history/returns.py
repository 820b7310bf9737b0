"""A stake that goes and comes back was probably never sold."""

import numpy as np
import pandas as pd

from ndmdnd_jax.comparing.events import Events
from ndmdnd_jax.comparing.moves import CUSTODY, GAP

# It must be back within so many dates, and differ from what went by no more than this share.
_MOST_AWAY, _SAME_SIZE = 3, 0.02
# A fund trades in and out of small stakes of about one size by chance.
_LEAST_STAKE = 0.02


def mark_returns(steps: list[Events]) -> None:
    """As custody if another holder had it meanwhile, and otherwise as a gap."""
    tables = []
    for number, step in enumerate(steps):
        pairs, moves = step.pairs, step.moves
        rows = np.flatnonzero(np.abs(moves.change) >= _LEAST_STAKE)
        columns = {
            "source": pairs.nodes[pairs.source[rows]].astype(str),
            "target": pairs.nodes[pairs.target[rows]].astype(str),
            "change": moves.change[rows],
            "is_kept": moves.is_handed_over[rows],
        }
        tables.append(pd.DataFrame(columns).assign(step=number, row=rows))
    table = pd.concat(tables)
    trips = table.merge(table, on=["source", "target"])
    trips = trips[(trips["step_y"] - trips["step_x"]).between(1, _MOST_AWAY)]
    trips = trips[
        (trips["change_x"] + trips["change_y"]).abs() <= _SAME_SIZE * trips["change_x"].abs()
    ]
    is_kept = trips["is_kept_x"] & trips["is_kept_y"]
    for doubt, found in ((CUSTODY, trips[is_kept]), (GAP, trips[~is_kept])):
        for side in "xy":
            for number, rows in found.groupby(f"step_{side}")[f"row_{side}"]:
                doubts, at = steps[int(str(number))].doubt, rows.to_numpy()
                doubts[at[doubts[at] == ""]] = doubt
