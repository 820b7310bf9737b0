"""The stakes on each date, with those that only the other date gives, and who controls by them."""

import numpy as np

from ndmdnd_jax.comparing.pairing import Floats, Mask, Pairs
from ndmdnd_jax.control.analysis import Analysis
from ndmdnd_jax.control.nominees import find_nominees
from ndmdnd_jax.network.facts import Facts
from ndmdnd_jax.network.network import EdgeList, Network


def assumed(pairs: Pairs, is_unreported: Mask, stake: Floats) -> Floats:
    """[2, pairs] an unknown stake is as near to that of the other date as its range allows."""
    assert pairs.ends is not None
    # Rounding shows an open end, such as that of "<5", as it was written.
    nearest = np.where(is_unreported, stake[::-1], stake[::-1].clip(*pairs.ends.round(9)))
    return np.where(_unknown(pairs, is_unreported), nearest, stake)


def nominees_of(pairs: Pairs) -> np.ndarray:
    """A holder that is known as a nominee on one date is one on both."""
    found = zip(pairs.parties.places, map(find_nominees, pairs.networks), strict=True)
    return np.concatenate([place[: len(its)][its] for place, its in found])


def analyses_by_date(pairs: Pairs, is_unreported: Mask) -> tuple[list[Analysis | None], Mask]:
    """None for a date with no known stake. And [nodes] whether control is undecided on a date."""
    assert pairs.stake is not None
    assert pairs.ends is not None
    stakes, least = (assumed(pairs, is_unreported, each) for each in (pairs.stake, pairs.ends[0]))
    room, most = _room(pairs, stakes), np.where(is_unreported, stakes, pairs.ends[1])
    analyses: list[Analysis | None] = [None, None]
    nominees, is_undecided = pairs.nodes[nominees_of(pairs)], np.zeros(len(pairs.nodes), bool)
    for date, (stake, low, high) in enumerate(zip(stakes * room, least * room, most, strict=True)):
        held = stake != 0
        source, target = (end[held].astype(np.int32) for end in (pairs.source, pairs.target))
        if not np.isfinite(stake[held]).any():
            is_undecided[target] = True
            continue
        edges, facts = EdgeList(source, target, stake[held]), Facts(low[held], high[held])
        network = Network(pairs.nodes, edges, True, unit="fraction", facts=facts)
        analyses[date] = analysis = Analysis(network, "fraction", nominees=nominees)
        is_undecided[analysis.undecided.company] = True
    return analyses, is_undecided


def _unknown(pairs: Pairs, is_unreported: Mask) -> Mask:
    """[2, pairs] the stakes that only the other date gives."""
    assert pairs.stake is not None
    return is_unreported | (np.isnan(pairs.stake) & (pairs.stake[::-1] > 0))


def _room(pairs: Pairs, stakes: Floats) -> Floats:
    """What shrinks the stakes that were taken from the other date to what the reported ones leave.

    Otherwise the company is over 100% held, and scaling it down can cost a reported majority.
    """
    assert pairs.stake is not None
    reported = np.nan_to_num(pairs.stake)
    carried = np.nan_to_num(stakes) - reported
    known, assumed = (
        np.array([np.bincount(pairs.target, date)[pairs.target] for date in each])
        for each in (reported, carried)
    )
    # A total that was over 100% as reported is no sign of a sale.
    room = np.maximum(known.max(0), 1) - known
    is_crowded = (carried > 0) & (assumed > room)
    return np.divide(room, assumed, out=np.ones_like(stakes), where=is_crowded)
