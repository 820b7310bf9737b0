"""The Forecast: the next date's holdings, and how well the same method did on the last dates."""

import warnings
from collections.abc import Sequence
from functools import cache, cached_property, partial
from itertools import product
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from ndmdnd_jax.comparing.tables import Changes, events_of
from ndmdnd_jax.history.forecasting.candidates import Candidates, candidates_of
from ndmdnd_jax.history.forecasting.learning import (
    ENDING,
    KINDS,
    NEW,
    Floats,
    Model,
    examples_of,
)
from ndmdnd_jax.history.forecasting.past import Past, Series
from ndmdnd_jax.history.forecasting.reasons import reasons_for
from ndmdnd_jax.history.forecasting.testing import Trial, tested
from ndmdnd_jax.network.lookup import known_positions, pair_positions
from ndmdnd_jax.network.network import Network, edges_of, facts_of
from ndmdnd_jax.posterior.links.edge_set import Positions, all_pairs
from ndmdnd_jax.support.errors import InputError, NdmdndWarning

# A model learns from so many of the latest steps, and so many of the last dates are tested.
_MOST_STEPS, _MOST_TESTED = 3, 2
_PAIRS_AT_ONCE = 250_000
# A list of the holders and companies that are asked for has all their pairs, up to this many.
_MOST_ASKED = 1_000_000
_SUBJECTS = {NEW: "New holdings", ENDING: "Endings"}


class Forecast:
    """The result of `Timeline.forecast`. It forecasts holdings, and is no advice on prices.

    Every figure is for holders that report again.

    Examples:
        >>> from ndmdnd_jax.models.planted import planted_network
        >>> sizes = {2022: 1000, 2023: 1100, 2024: 1200}
        >>> line = nd.timeline({k: planted_network(4, 120, n).network for k, n in sizes.items()})
        >>> forecast = line.forecast()
    """

    def __init__(
        self, dates: Sequence[str], networks: Sequence[Network], steps: Sequence[Changes]
    ) -> None:
        self._dates, self._series = dates, Series(networks, list(map(events_of, steps)))
        self._past = Past(self._series, len(dates) - 1)
        edges = edges_of(self._past.edge_set.network)
        self._network = Network(self._series.nodes, edges, True, facts=facts_of(networks[-1]))
        self._examples = cache(partial(examples_of, self._series))
        self._model, self._trial = cache(self._learn), cache(self._judge)

    def predict(self, source: Any, target: Any) -> Floats:
        """The probability that each holding exists on the next date, whether or not it does today.

        Each side is a list of names, or one name for every pair.

        Examples:
            >>> forecast.predict("n0", ["n1", "n2"]).shape
            (2,)
        """
        source, target = pair_positions(self._network, source, target)
        edge, chance = self._past.edge_set.find(source, target), np.empty(len(source))
        chance[edge < 0] = self._of_absent(source[edge < 0], target[edge < 0])
        chance[edge >= 0] = 1 - self._ending[edge[edge >= 0]]
        return chance

    def new(self, n: int = 20, source: Any = None, target: Any = None) -> pd.DataFrame:
        """The `n` likeliest new holdings, each with its `probability` and main `reasons`.

        `source` and `target` keep to a name or a list of names. If the backtest shows no skill, the
        table is empty and a warning says why.

        Examples:
            >>> import warnings
            >>> with warnings.catch_warnings(action="ignore"):
            ...     forecast.new(5).columns.tolist()
            ['source', 'target', 'probability', 'reasons']
        """
        found, ends = self._candidates, self._asked(source, target)
        sides = [every if own is None else own for own, every in zip(ends, found[3:], strict=True)]
        if any(each is not None for each in ends) and len(sides[0]) * len(sides[1]) <= _MOST_ASKED:
            pairs = self._past.edge_set.only_absent(*all_pairs(*sides))
            chance = self._of_absent(*pairs)
        else:
            kept = np.isin(found.source, sides[0]) & np.isin(found.target, sides[1])
            pairs, chance = (found.source[kept], found.target[kept]), self._new[kept]
        best = np.argsort(-chance, kind="stable")[: self._length(NEW, n)]
        pairs = pairs[0][best], pairs[1][best]
        return self._table(NEW, *pairs, chance[best], self._past.of_absent(*pairs))

    def ending(self, n: int = 20, source: Any = None, target: Any = None) -> pd.DataFrame:
        """The `n` holdings that are likeliest to end, as in `new`.

        Examples:
            >>> import warnings
            >>> with warnings.catch_warnings(action="ignore"):
            ...     len(forecast.ending(5)) <= 5
            True
        """
        past, kept = self._past, np.ones(len(self._ending), bool)
        for own, end in zip(self._asked(source, target), (past.source, past.target), strict=True):
            kept &= True if own is None else np.isin(end, own)
        edge = np.flatnonzero(kept)
        edge = edge[np.argsort(-self._ending[edge], kind="stable")[: self._length(ENDING, n)]]
        return self._table(
            ENDING, past.source[edge], past.target[edge], self._ending[edge], past.of_present(edge)
        )

    @cached_property
    def backtest(self) -> pd.DataFrame:
        """A row for each tested `date` and `kind`, as forecast from the dates before it alone.

        `auc_pr` and the `hits` among the first hundred stand beside those of popularity, and the
        `expected` number of changes beside the `real` one. `has_skill` says whether the forecast
        was clearly better than popularity.

        Examples:
            >>> forecast.backtest[["date", "kind"]].to_numpy().tolist()
            [['2024-12-31', 'new'], ['2024-12-31', 'ending']]
        """
        numbers = range(max(len(self._dates) - 1 - _MOST_TESTED, 1), len(self._dates) - 1)
        rows = []
        for at, kind in product(numbers, KINDS):
            examples = self._examples(at, kind)
            trial = tested(examples, self._model(at, kind)(examples.features))
            rows.append((self._dates[at + 1], kind, *trial))
        return pd.DataFrame(rows, columns=["date", "kind", *Trial._fields])

    @property
    def expected(self) -> dict[str, float]:
        """How many "new" holdings of known holders and companies it expects, and how many "ending".

        Examples:
            >>> list(forecast.expected)
            ['new', 'ending']
        """
        return {NEW: float(self._new @ self._candidates.weight), ENDING: float(self._ending.sum())}

    @property
    def verdict(self) -> str:
        """How far to trust it, by the last date that could be tested.

        Examples:
            >>> forecast.verdict.startswith("New holdings: ")
            True
        """
        return " ".join(map(self._verdict, KINDS))

    def __repr__(self) -> str:
        return f"<Forecast of the date after {self._dates[-1]}. {self.verdict}>"

    def _judge(self, kind: str) -> Trial:
        """The last backtest. With three dates, that one had no history to learn from, as the
        forecast has. So then each half of the holders is forecast from the other's last changes.
        """
        last = len(self._dates) - 2
        examples = self._examples(last, kind)
        if last > 1:
            return tested(examples, self._model(last, kind)(examples.features))
        half, chance = (
            np.unique(examples.holder, return_inverse=True)[1] % 2 == 0,
            np.zeros(len(examples.holder)),
        )
        for own in (half, ~half):
            chance[own] = Model([examples.only(~own)])(examples.features[own])
        return tested(examples, chance)

    def _verdict(self, kind: str) -> str:
        when = f"On {self._dates[-1]}" + ", on holders that it had not learned from" * (
            len(self._dates) == 3
        )
        return f"{_SUBJECTS[kind]}: {self._trial(kind).verdict(when)}"

    def _length(self, kind: str, n: Any) -> int:
        if isinstance(n, bool) or not isinstance(n, Integral) or n < 1:
            raise InputError(f"n is a whole number of 1 or more, not {n!r}.")
        if self._trial(kind).has_skill:
            return int(n)
        warnings.warn(f"{self._verdict(kind)} So none is listed.", NdmdndWarning, stacklevel=3)
        return 0

    def _learn(self, number: int, kind: str) -> Model:
        """For forecasts on the date with this number. The first step has no history to show."""
        first = max(number - _MOST_STEPS, min(number - 1, 1))
        return Model([self._examples(at, kind) for at in range(first, number)])

    def _asked(self, source: Any, target: Any) -> list[Positions | None]:
        return [
            None if names is None else known_positions(self._network, names, option)
            for option, names in (("source", source), ("target", target))
        ]

    def _of_absent(self, source: Positions, target: Positions) -> Floats:
        model, chance = self._model(len(self._dates) - 1, NEW), np.empty(len(source))
        order = np.argsort(source, kind="stable")
        for start in range(0, len(order), _PAIRS_AT_ONCE):
            part = order[start : start + _PAIRS_AT_ONCE]
            chance[part] = model(self._past.of_absent(source[part], target[part]))
        return chance

    @cached_property
    def _candidates(self) -> Candidates:
        return candidates_of(self._past)

    @cached_property
    def _new(self) -> Floats:
        return self._of_absent(*self._candidates[:2])

    @cached_property
    def _ending(self) -> Floats:
        features = self._past.of_present(np.arange(len(self._past.source)))
        return self._model(len(self._dates) - 1, ENDING)(features)

    def _table(
        self,
        kind: str,
        source: Positions,
        target: Positions,
        chance: Floats,
        features: pd.DataFrame,
    ) -> pd.DataFrame:
        nodes, model = self._series.nodes, self._model(len(self._dates) - 1, kind)
        reasons = pd.array(reasons_for(kind, model, features), dtype="str")
        return pd.DataFrame(
            {
                "source": nodes[source],
                "target": nodes[target],
                "probability": chance,
                "reasons": reasons,
            }
        )
