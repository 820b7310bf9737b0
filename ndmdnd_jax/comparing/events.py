"""The events between two dates, each with its cause, and a doubt where it is probably none."""

from collections.abc import Iterator
from copy import copy
from functools import cached_property

import numpy as np
import pandas as pd

from ndmdnd_jax.comparing.assuming import analyses_by_date, assumed, nominees_of
from ndmdnd_jax.comparing.kinds import diluted, kinds_of
from ndmdnd_jax.comparing.moves import Moves
from ndmdnd_jax.comparing.pairing import Mask, Pairs
from ndmdnd_jax.control.analysis import Analysis
from ndmdnd_jax.control.blocs import NONE
from ndmdnd_jax.control.stakes import TIE
from ndmdnd_jax.support.ranking import best_of_each

THRESHOLDS = (0.05, 0.1, 0.25, 0.5)
COLUMNS = ["event", "source", "target", "before", "after", "threshold", "former", "cause", "doubt"]
EVENTS = ("controller", "head", "crossing", "entry", "exit")
# The very same stake under another name may be no more than that, so it ranks as a smaller change.
_OF_A_SWAP = 0.2
# A seller or a buyer with less than this share of a change is named as a part of it.
_MOST = 0.8


class Events:
    """By position. `doubt` has an entry for each pair, and a timeline may add to it."""

    def __init__(self, pairs: Pairs, is_unreported: Mask) -> None:
        self.pairs, self.is_unreported = pairs, is_unreported
        self.stake = None if pairs.stake is None else assumed(pairs, is_unreported, pairs.stake)
        self.moves = Moves(pairs, self.stake)

    def copy(self) -> "Events":
        """With doubts of its own."""
        doubt, other = self.doubt.copy(), copy(self)
        other.doubt = doubt
        return other

    @cached_property
    def renames(self) -> pd.DataFrame:
        from ndmdnd_jax.comparing.renames import likely_renames

        return likely_renames(self.pairs)

    @cached_property
    def analyses(self) -> tuple[list[Analysis | None], Mask]:
        return analyses_by_date(self.pairs, self.is_unreported)

    @cached_property
    def doubt(self) -> np.ndarray:
        from ndmdnd_jax.comparing.renames import mere_spellings

        pairs, is_nominee = self.pairs, np.zeros(len(self.pairs.nodes), bool)
        control = None
        if self.stake is not None:
            is_nominee[nominees_of(pairs)] = True
            control = pd.DataFrame({"company": pairs.nodes[self._changed("controller")]})
        renames = mere_spellings(self.renames, pairs, control)
        respelled = pairs.nodes.get_indexer(pd.Index([*renames["name"], *renames["new_name"]]))
        is_respelled = np.isin(np.arange(len(pairs.nodes)), respelled)
        return self.moves.doubts(self.is_unreported, is_respelled, is_nominee)

    @cached_property
    def importance(self) -> np.ndarray:
        """[pairs] the size of its change. A stake counts again for each company that hangs below.

        Of the many stakes that change by 100%, that in the parent of fifty matters most.
        """
        pairs = self.pairs
        if self.stake is None:
            return np.abs(np.nan_to_num(pairs.weight[1] - pairs.weight[0]))
        below = np.zeros(len(pairs.nodes))
        for analysis in filter(None, self.analyses[0]):
            via = analysis.heads.via
            below = np.maximum(below, np.bincount(via[via != NONE], minlength=len(below)))
        # A holder's other holdings settle ties, so that the alphabet does not.
        busy = np.bincount(pairs.source)[pairs.source] / len(pairs.source)
        size = np.abs(self.moves.change) * np.where(self.moves.is_swap, _OF_A_SWAP, 1)
        return np.asarray(size * (1 + below[pairs.target] + 1e-3 * busy))

    def table(self) -> pd.DataFrame:
        """With `pair`, the holding that is behind each, and its `importance`.

        Those with no doubt come first, by kind, and then by importance.
        """
        table = pd.concat([*self._of_control(), *self._of_holdings()], ignore_index=True)
        pair = table["pair"].to_numpy()
        table = table.assign(doubt=self.doubt[pair], importance=self.importance[pair])
        kind = pd.Index(EVENTS).get_indexer(pd.Index(table["event"]))
        order = np.lexsort((-table["importance"], kind, table["doubt"] != ""))
        return (
            table.reindex(columns=[*COLUMNS, "pair", "importance"])
            .iloc[order]
            .reset_index(drop=True)
        )

    def _of_holdings(self) -> Iterator[pd.DataFrame]:
        listed = self.pairs.listed
        for event, rows in (("entry", listed[1] & ~listed[0]), ("exit", listed[0] & ~listed[1])):
            yield self._rows(np.flatnonzero(rows)).assign(event=event)
        if self.stake is not None:
            is_known = np.isfinite(self.stake).all(0)
            for threshold in THRESHOLDS[::-1]:
                over = self.stake > threshold + TIE
                rows = np.flatnonzero((over[0] != over[1]) & is_known)
                yield self._rows(rows).assign(event="crossing", threshold=threshold)

    def _rows(self, rows: np.ndarray) -> pd.DataFrame:
        nodes, source, target = self.pairs[:3]
        before, after = self.pairs.weight[:, rows]
        names = {
            "source": nodes[source[rows]].astype(object),
            "target": nodes[target[rows]].astype(object),
        }
        return pd.DataFrame(
            names | {"before": before, "after": after, "cause": self._causes(rows), "pair": rows}
        )

    def _causes(self, rows: np.ndarray) -> np.ndarray:
        pairs, moves = self.pairs, self.moves
        if self.stake is None:
            said = np.where(pairs.listed[1, rows], "newly listed", "no longer listed")
            return np.where(
                self.is_unreported[:, rows].any(0), "one date has no report", said
            ).astype(object)
        change, other = moves.change[rows], moves.other[rows]
        name = pairs.nodes[pairs.source[other]].astype(str).to_numpy(object)
        way, is_listed = (
            np.where(change > 0, "from ", "to ").astype(object),
            moves.is_listed[:, rows],
        )
        cases = [
            (self.is_unreported[:, rows].any(0), "one date has no report"),
            (~is_listed[0], "the company had no holder in the data"),
            (~is_listed[1], "the company has no holder left in the data"),
            (self._is_diluted[rows], "diluted by new shares"),
            (moves.is_swap[rows], "all " + way + name),
            (
                (other >= 0) & (np.abs(moves.change[other]) < _MOST * np.abs(change)),
                "partly " + way + name,
            ),
            (other >= 0, way + name),
            (moves.has_new_shares[rows], "with new shares issued"),
            (2 * moves.unexplained[rows] < np.abs(change), way + "several holders"),
            (change > 0, "with no listed seller"),
        ]
        causes = [np.asarray(words, object) for _, words in cases]
        return np.select([case for case, _ in cases], causes, "with no listed buyer")

    @cached_property
    def _is_diluted(self) -> Mask:
        return diluted(self.pairs, kinds_of(self.pairs, self.is_unreported))

    @cached_property
    def tops(self) -> dict[str, np.ndarray]:
        """[2, nodes] each one's controller and its head, by name, or None."""
        found = {event: np.full((2, len(self.pairs.nodes)), None) for event in EVENTS[:2]}
        for date, analysis in enumerate(self.analyses[0]):
            if analysis is not None:
                company, top, _, rings = analysis.control
                found["controller"][date, company] = analysis.names_of(top, rings)
                head, _, _, rings = analysis.heads
                found["head"][date, head != NONE] = analysis.names_of(head[head != NONE], rings)
        return found

    def _changed(self, event: str) -> np.ndarray:
        return np.flatnonzero(self.tops[event][0] != self.tops[event][1])

    def _of_control(self) -> Iterator[pd.DataFrame]:
        if self.stake is None:
            return
        pairs = self.pairs
        for event, names in self.tops.items():
            company = self._changed(event)
            rows = self._behind(company, pd.notna(names[1, company]))
            before, after = (100 * self.stake[:, rows]).tolist()
            whose = zip(
                pairs.nodes[pairs.source[rows]],
                pairs.nodes[pairs.target[rows]],
                before,
                after,
                self._causes(rows),
                strict=True,
            )
            columns = {
                "event": event,
                "source": pd.Series(names[1, company], dtype=object),
                "target": pairs.nodes[company].astype(object),
                "former": pd.Series(names[0, company], dtype=object),
                "cause": pd.Series(
                    [
                        "{}'s stake in {} went from {:.4g}% to {:.4g}%, {}".format(*each)
                        for each in whose
                    ],
                    dtype=object,
                ),
                "pair": rows,
            }
            yield pd.DataFrame(columns)

    def _behind(self, company: np.ndarray, has_top: Mask) -> np.ndarray:
        """The holding whose change gave each company another top.

        If it hangs from the same holder on both dates, and that one has another top too, the cause
        is that holder's. Otherwise it is the largest change among its own holders.
        """
        pairs, size = self.pairs, len(self.pairs.nodes)
        gains = np.zeros(size, bool)
        gains[company] = has_top
        # Of a sale and the purchase that matches it, name the purchase if that gave a new top.
        rank = np.abs(self.moves.change) * np.where(
            (self.moves.change > 0) == gains[pairs.target], 1.05, 1
        )
        best, largest = best_of_each(pairs.target, rank, 1), np.zeros(size, np.intp)
        largest[pairs.target[best]] = best
        via = [np.full(size, NONE) if x is None else x.heads.via for x in self.analyses[0]]
        is_changed = np.isin(np.arange(size), company)
        above = np.where(
            (via[0] == via[1]) & (via[0] != NONE) & is_changed[via[0]], via[0], np.arange(size)
        )
        for _ in range(size.bit_length()):
            above = above[above]
        return np.asarray(largest[above[company]])
