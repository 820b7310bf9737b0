"""Ways to break a move on purpose, and the list of those that the proofs must catch."""

from typing import NamedTuple

from inference.proofs.cases import ONE_SIDE, TWO_SIDES
from ndmdnd_jax.models.spec import CONCENTRATIONS


class Fault(NamedTuple):
    """What is wrong with one move. By default, nothing."""

    move: str = ""
    altered: str = ""  # a term of the move's code, from `alterations.ALTERATIONS`
    misread: str = ""  # a wrong reading of the model, from `misreadings.MISREADINGS`
    left_in: str = ""  # the table of counts from which the old blocks are never taken out
    tripled: str = ""  # the concentration that the move reads as three times its value
    halved_rate: str = ""  # the concentration whose prior has half its rate
    bonus: float = 0.0  # the nats that `split_merge` adds to each split, as it may in warm-up

    def __str__(self) -> str:
        wrong = (f"{k} {v}" for k, v in self._asdict().items() if k != "move" and v)
        return f"{self.move}: {', '.join(wrong)}"


NO_FAULT = Fault()
_ON_BLOCKS = ("sweep", "shares", "split_merge")
_ANYWHERE = [Fault("sweep", left_in="node"), Fault("global_update", halved_rate="tau_node")]

# By model. The tests try these, and the study tries `MORE_FAULTS` as well.
FAULTS = {
    "ndmdnd": [
        Fault("sweep", "no correction"),
        Fault("sweep", left_in="node"),
        Fault("sweep", tripled="tau_pair"),
        Fault("pivot_sweep", "no test of the pivot"),
        Fault("dealt_sweep", "no correction"),
        Fault("shares", "no share proposal"),
        Fault("split_merge", "no allocation proposal"),
        Fault("split_merge", "no prior on eta and pi"),
        Fault("split_merge", bonus=2.0),
        Fault("split_merge", bonus=-2.0),
        *(Fault("global_update", halved_rate=name) for name in CONCENTRATIONS),
        Fault("seating", left_in="node"),
        Fault("seating", tripled="tau_block"),
    ],
    "mdnd": _ANYWHERE,
    "mdnd, separate roles": _ANYWHERE,
    "sparse_block": _ANYWHERE,
    ONE_SIDE: [
        Fault("sweep", misread="one tau for all blocks"),
        Fault("pivot_sweep", misread="levels ignored"),
        Fault("dealt_sweep", misread="levels ignored"),
        Fault("global_update", "half the spread of tau_k"),
        Fault("global_update", "half the spread of evenness"),
        Fault("global_update", "no discount for new nodes"),
        Fault("sweep", misread="unknown as the first level"),
        *(Fault(move, misread="levels ignored") for move in _ON_BLOCKS),
    ],
    TWO_SIDES: [
        *(Fault(move, misread="senders' tau for both") for move in _ON_BLOCKS[:2]),
        Fault("dealt_sweep", "no correction"),
        Fault("split_merge", misread="slots without sides"),
        Fault("split_merge", "senders' columns for both roles"),
        Fault("global_update", "sides' totals swapped"),
        Fault("global_update", misread="senders' popularity for both"),
        Fault("global_update", halved_rate="gamma_node"),
    ],
}
MORE_FAULTS = {
    "ndmdnd": [
        *(Fault(move, left_in=table) for move in _ON_BLOCKS[:2] for table in ("pair", "block")),
        Fault("sweep", tripled="tau_node"),
        *(Fault("split_merge", bonus=nats) for nats in (0.5, -0.5)),
        *(Fault("shares", tripled=name) for name in ("tau_pair", "tau_node")),
        *(Fault("split_merge", tripled=name) for name in CONCENTRATIONS[:4]),
        *(Fault("global_update", tripled=name) for name in CONCENTRATIONS),
        Fault("seating", left_in="block"),
        *(Fault("seating", tripled=name) for name in ("tau_pair", "gamma_block", "tau_node")),
        *(Fault("seated_global_update", halved_rate=name) for name in CONCENTRATIONS),
    ],
    ONE_SIDE: [
        Fault("split_merge", "no prior on tau_k"),
        Fault("dealt_sweep", "no correction for levels"),
        Fault("dealt_sweep", misread="one tau for all blocks"),
        Fault("shares", misread="one tau for all blocks"),
        *(Fault(move, left_in="level") for move in _ON_BLOCKS[:2]),
        *(Fault(move, misread="unknown as the first level") for move in _ON_BLOCKS[1:]),
        Fault("global_update", halved_rate="tau_node"),
    ],
    TWO_SIDES: [
        Fault("sweep", "no correction"),
        Fault("shares", "no share proposal"),
        *(Fault(move, left_in=table) for move in _ON_BLOCKS[:2] for table in ("pair", "block")),
        *(Fault(move, misread="levels ignored") for move in _ON_BLOCKS),
        Fault("split_merge", "no allocation proposal"),
        Fault("split_merge", "no prior on eta and pi"),
        Fault("global_update", halved_rate="gamma_block"),
    ],
}


def listed(faults: dict[str, list[Fault]]) -> list[tuple[str, Fault]]:
    return [(model, fault) for model, each in faults.items() for fault in each]
