"""Who took up a stake that another gave up, and which changes are probably no events at all."""

from functools import cached_property

import numpy as np
import pandas as pd
from rapidfuzz import fuzz
from rapidfuzz.process import cpdist

from ndmdnd_jax.comparing.pairing import Floats, Mask, Pairs
from ndmdnd_jax.network.parsing import parsed
from ndmdnd_jax.support.ranking import best_of_each

UNREPORTED, SPELLING, CUSTODY, GAP = DOUBTS = ("not reported", "spelling", "custody", "gap")
# So much of a company seldom comes from small holders at once, or goes to them.
_LEAST_GAP = 0.2
_LEAST_ISSUE = 0.1
# Two changes in a company are one move if they differ by no more than this share.
_SAME_SIZE = 0.02
_ALIKE = 80


class Moves:
    """`stake` is [2, pairs], with what is unreported as on the other date. None if no stakes."""

    def __init__(self, pairs: Pairs, stake: Floats | None) -> None:
        self._pairs, self._size = pairs, len(pairs.nodes)
        self.change = np.zeros(len(pairs.source))
        if stake is not None:
            self.change = np.nan_to_num(stake[1] - stake[0])

    @cached_property
    def other(self) -> np.ndarray:
        """[pairs] the change in the same company that goes the other way and is nearest in size.

        It is -1 unless that makes up for half of the change at least.
        """
        rows = np.flatnonzero(self.change)
        columns = {
            "row": rows,
            "company": self._pairs.target[rows],
            "size": np.abs(self.change[rows]),
        }
        table = pd.DataFrame(columns).assign(rises=self.change[rows] > 0).sort_values("size")
        opposite = table.assign(rises=~table["rises"]).rename(columns={"row": "other"})
        near = pd.merge_asof(
            table, opposite, on="size", by=["company", "rises"], direction="nearest"
        )
        other = np.full(len(self.change), -1)
        other[near["row"]] = near["other"].fillna(-1).astype(int)
        return np.where(
            (other >= 0) & (2 * np.abs(self.change[other]) >= np.abs(self.change)), other, -1
        )

    @cached_property
    def is_handed_over(self) -> Mask:
        """[pairs] whether `other` is of the same size."""
        gap = np.abs(self.change + self.change[self.other])
        return np.asarray((self.other >= 0) & (gap <= _SAME_SIZE * np.abs(self.change)))

    @cached_property
    def has_new_shares(self) -> Mask:
        """[pairs] whether the company has a tenth more shares, by its largest holder's."""
        pairs = self._pairs
        if pairs.shares is None or pairs.stake is None:
            return np.zeros(len(self.change), bool)
        whole = np.full((2, self._size), np.nan)
        for date, (shares, stake) in enumerate(zip(pairs.shares, pairs.stake, strict=True)):
            rows = np.flatnonzero((shares > 0) & (stake > 0))
            rows = rows[best_of_each(pairs.target[rows], stake[rows], 1)]
            whole[date, pairs.target[rows]] = shares[rows] / stake[rows]
        return np.asarray(whole[1] > (1 + _LEAST_ISSUE) * whole[0])[pairs.target]

    @cached_property
    def is_swap(self) -> Mask:
        """[pairs] a whole stake that passes from one name to another: a sale, or a new name."""
        comes_or_goes = self._pairs.listed[0] != self._pairs.listed[1]
        return np.asarray(self.is_handed_over & comes_or_goes & comes_or_goes[self.other])

    def doubts(self, is_unreported: Mask, is_respelled: Mask, is_nominee: Mask) -> np.ndarray:
        """[pairs] one of `DOUBTS`, or "". The last two arguments are by node."""
        pairs, other = self._pairs, self.other
        has_new_name = is_respelled[pairs.source] | is_respelled[pairs.target]
        is_kept = is_nominee[pairs.source]
        cases = {
            UNREPORTED: is_unreported.any(0) & ~has_new_name,
            SPELLING: (has_new_name & (pairs.listed[0] != pairs.listed[1])) | self._is_misnamed(),
            CUSTODY: is_kept | ((other >= 0) & is_kept[other]),
            GAP: self._is_gap(),
        }
        return np.array([*cases, ""], object)[
            np.select(list(cases.values()), range(len(cases)), -1)
        ]

    def _is_misnamed(self) -> Mask:
        """A swap between like names, or a move to or from a holder with the company's own name."""
        pairs, found = self._pairs, np.zeros(len(self.other), bool)
        rows = np.flatnonzero(
            (self.other >= 0) & (self.is_swap | (np.abs(self.change) >= _LEAST_GAP))
        )
        if not len(rows):
            return found
        nodes = pairs.source[rows], pairs.source[self.other[rows]], pairs.target[rows]
        own, theirs, company = (parsed(pairs.nodes[each].astype(str))["words"] for each in nodes)
        is_alike = cpdist(own.tolist(), theirs.tolist(), scorer=fuzz.token_sort_ratio) >= _ALIKE
        # Names that differ in a number are those of a series, however alike they are.
        is_alike &= own.str.replace(r"\D", "", regex=True) == theirs.str.replace(
            r"\D", "", regex=True
        )
        is_namesake = ((own == company) & (nodes[0] != nodes[2])) | (
            (theirs == company) & (nodes[1] != nodes[2])
        )
        found[rows] = (is_alike & self.is_swap[rows]) | is_namesake
        return found

    def _is_gap(self) -> Mask:
        """A founder may well sell a part to the public, but hardly all at once."""
        pairs, size, unexplained = self._pairs, np.abs(self.change), self.unexplained
        is_gap = (unexplained >= np.maximum(_LEAST_GAP, size / 2)) & (size >= unexplained / 10)
        # A company may come or go whole. One that is still there as a holder has owners somewhere.
        holds = [np.bincount(pairs.source, on, self._size)[pairs.target] > 0 for on in pairs.listed]
        is_gap &= (self.is_listed | holds).all(0) & ((self.change > 0) | ~pairs.listed[1])
        return np.asarray(is_gap & ~self.is_handed_over & ~self.has_new_shares)

    @cached_property
    def unexplained(self) -> Floats:
        """[pairs] how far the company's listed total moved the same way as this stake."""
        target = self._pairs.target
        return np.asarray(np.bincount(target, self.change)[target] * np.sign(self.change))

    @cached_property
    def is_listed(self) -> Mask:
        """[2, pairs] whether the company has any holder on each date."""
        target = self._pairs.target
        return np.array([np.bincount(target, on)[target] > 0 for on in self._pairs.listed])
