"""timeline(), and its tables by name."""

from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ndmdnd_jax.comparing.events import COLUMNS, Events
from ndmdnd_jax.comparing.tables import Changes, changes, events_of
from ndmdnd_jax.history.naming import with_last_names
from ndmdnd_jax.history.returns import mark_returns
from ndmdnd_jax.network.lookup import is_single, not_found, positions
from ndmdnd_jax.network.network import Network
from ndmdnd_jax.reading.series import networks_by_date
from ndmdnd_jax.reading.values.dates import to_day
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import Notes
from ndmdnd_jax.support.text import counted, quoted

if TYPE_CHECKING:
    from ndmdnd_jax.history.blocks import ByBlock
    from ndmdnd_jax.history.forecasting.forecast import Forecast


def timeline(
    data: Any,
    *,
    dates: Iterable[Any] | None = None,
    reported_by: str | None = None,
    unit: str | None = None,
    **options: Any,
) -> "Timeline":
    """Follow a register through its dates. This needs no fit.

    Args:
        data: A table with a column of dates, or a folder or list of files with dates in their
            names. Or a dict from dates to anything that `read_network` reads.
        dates: The dates to take. By default, those on which the table has a usual number of rows.
        reported_by: Who lists the edges, as for `changes`.
        unit: "percent" or "fraction", if the weights are stakes and the input does not show it.
        **options: Those of `read_network`. On holdings, `rename` is "auto" by default.

    Examples:
        >>> line = nd.timeline({2023: [("P", "A", 60.5)], 2024: [("P", "A", 20), ("Q", "A", 60)]})
        >>> line.dates
        ('2023-12-31', '2024-12-31')
    """
    notes = Notes()
    networks = networks_by_date(data, dates, options, notes)
    if len(networks) < 2:
        raise InputError("A timeline needs two dates or more.")
    notes.warn()
    return Timeline(with_last_names(networks), reported_by, unit, notes)


class Timeline:
    """The result of `timeline`. A party has its last name on every date.

    Attributes:
        dates: The reporting dates in order, as text such as "2024-12-31".
        notes: Sentences on how the input was read.

    Examples:
        >>> import pandas as pd
        >>> rows = [(2023, "P", "A", 60), (2023, "Q", "A", 30), (2024, "Q", "A", 90)]
        >>> line = nd.timeline(pd.DataFrame(rows, columns=["year", "holder", "company", "percent"]))
        >>> line
        <Timeline: 2 dates, from 2023-12-31 to 2024-12-31>
    """

    def __init__(
        self, networks: dict[str, Network], reported_by: str | None, unit: str | None, notes: Notes
    ) -> None:
        self.dates, self.notes = tuple(networks), tuple(notes.notes)
        self._networks = list(networks.values())
        self._steps = [
            changes(*pair, reported_by=reported_by, unit=unit) for pair in pairwise(self._networks)
        ]

    def at(self, date: Any) -> Network:
        """The network of that date, or of the last one before it.

        Examples:
            >>> line.at(2023).to_frame()["source"].tolist()
            ['P', 'Q']
        """
        if np.isnan(day := to_day(date)):
            raise InputError(f"{quoted(date)} is no date such as '2024-12-31' or '2024Q4'.")
        if not (place := int(np.searchsorted(list(map(to_day, self.dates)), day, "right"))):
            raise InputError(f"The timeline begins on {self.dates[0]}, after {quoted(date)}.")
        return self._networks[place - 1]

    def holdings(self, source: Any = None, target: Any = None) -> pd.DataFrame:
        """A row for each `date`, `source` and `target`, with its `weight`.

        `source` and `target` keep to a name, or to a list of names.

        Examples:
            >>> line.holdings(source="Q")["weight"].tolist()
            [30.0, 90.0]
        """
        table = _stacked(self.dates, (network.to_frame() for network in self._networks))
        for end, names in (("source", source), ("target", target)):
            if names is not None:
                table = table[table[end].isin(names_in(self, names, end))]
        return table.reset_index(drop=True)

    def events(self) -> pd.DataFrame:
        """What happened by each `date`, as in `Changes.events`.

        Here a stake that goes and comes back is in `doubt` too. Entries and exits, those in doubt
        included, turn the pairs of one date into those of the next.

        Examples:
            >>> line.events()[["event", "source", "former"]].iloc[0].tolist()
            ['controller', 'Q', 'P']
        """
        return self._events[["date", *COLUMNS]].copy()

    def by_block(self, fit: Any, num_blocks: int | None = None) -> "ByBlock":
        """The `flows` between a fit's blocks on each date, and the `moves` of nodes between them.

        On each date, every node is placed by its edges of that date, as by `Fit.place`.

        Examples:
            >>> from ndmdnd_jax.models.planted import planted_network
            >>> first, last = (planted_network(4, 120, size).network for size in (1100, 1200))
            >>> fit = nd.fit(first, num_chains=4, num_warmup=20, num_samples=10, max_blocks=32)
            >>> flows = nd.timeline({2023: first, 2024: last}).by_block(fit).flows
            >>> flows.groupby("date")["weight"].sum().tolist()
            [1100.0, 1200.0]
        """
        from ndmdnd_jax.history.blocks import by_block

        return by_block(dict(zip(self.dates, self._networks, strict=True)), fit, num_blocks)

    def forecast(self) -> "Forecast":
        """Which holdings will exist on the next date, as learned from the earlier ones.

        This needs three dates or more.

        Examples:
            >>> line.forecast()
            Traceback (most recent call last):
            ndmdnd_jax.support.errors.InputError: A forecast needs three dates or more, ...
        """
        from ndmdnd_jax.history.forecasting.forecast import Forecast

        if len(self.dates) < 3:
            raise InputError("A forecast needs three dates or more, and this timeline has two.")
        if not self._networks[0].directed:
            raise InputError(
                "A forecast needs holders and companies, so read the edges as directed."
            )
        return Forecast(self.dates, self._networks, self._steps)

    def __repr__(self) -> str:
        first, *_, last = self.dates
        return f"<Timeline: {counted(len(self.dates), 'date')}, from {first} to {last}>"

    @cached_property
    def _marked(self) -> list[Events]:
        """Apart from the steps' own, which a forecast uses, and which must know no later date."""
        steps = [events_of(step).copy() for step in self._steps]
        mark_returns(steps)
        return steps

    @cached_property
    def _events(self) -> pd.DataFrame:
        return _stacked(self.dates[1:], (step.table() for step in self._marked))


def steps_of(line: Timeline) -> list[Changes]:
    """From each date to the next, for the rest of the package."""
    return line._steps


def ranked_events(line: Timeline) -> pd.DataFrame:
    return line._events


def names_in(line: Timeline, names: Any, option: str) -> list[Any]:
    """The nodes that these are names of, on any date."""
    left, found = [names] if is_single(names) else list(names), []
    for network in reversed(line._networks):
        place = positions(network, left, option)[0]
        found += network.nodes[place[place < network.num_nodes]].tolist()
        if not (left := [x for x, at in zip(left, place, strict=True) if at == network.num_nodes]):
            return found
    said = not_found(line._networks[-1].nodes, list(map(str, left)))
    raise InputError(f"{said} Give a node of some date as {option}.")


def _stacked(dates: Iterable[str], tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    table = pd.concat(dict(zip(dates, tables, strict=True)), names=["date"])
    return table.reset_index(level="date").reset_index(drop=True)
