"""Do the samplers draw from the posterior, and would we notice if they did not?

Run from the repository's root: python -m inference.sampling.exactness [PART ...]
"""

import sys
from itertools import product

import numpy as np
import pandas as pd

from inference.proofs import enumeration, kernel, rejection, whole
from inference.proofs.cases import CASES, MORE_CASES, ONE_SIDE, TWO_SIDES
from inference.proofs.faults import FAULTS, MORE_FAULTS, NO_FAULT, Fault, listed
from inference.proofs.geweke import geweke
from inference.proofs.moves import MINIBATCH_MOVES, SWEEPS
from inference.proofs.samplers import iterations_to_catch, steps_of
from ndmdnd_jax.fitting.settings import SAMPLERS


def enumerated() -> None:
    print("\nEach move against the enumerated posterior")
    # The share move's chains stay near their starts, so rare assignments need many chains.
    chains_and_draws = dict.fromkeys(SWEEPS, (1024, 80)) | {"shares": (16_384, 10)}
    runs = [
        (name, size, fault)
        for name in SWEEPS
        for fault in (NO_FAULT, Fault(name, "no correction"))
        for size in (1, 2, 4)
    ]
    runs += [("shares", 1, NO_FAULT), ("shares", 1, Fault("shares", "no share proposal"))]
    rows = {
        (name, size, str(fault) if fault.move else ""): enumeration.match(
            name, *chains_and_draws[name], size, fault
        )._asdict()
        for name, size, fault in runs
    }
    print(pd.DataFrame(rows).T.rename_axis(["move", "batch", "fault"]).round(3).to_string())


def partitions() -> None:
    print("\nThe posterior of the partition: the largest error, 512 chains of 40 + 40 iterations")
    for model in ("ndmdnd", ONE_SIDE, TWO_SIDES):
        chains = (MINIBATCH_MOVES, whole.SPLIT_MERGE_ALONE)
        found = [whole.errors(model, moves, 512, 40) for moves in chains]
        print(f"{model}: {found[0]:.1f}, and {found[1]:.1f} by split-merge alone", flush=True)
    longer = whole.errors(TWO_SIDES, whole.SPLIT_MERGE_ALONE, 512, 400)
    print(f"The last again, with 400 + 400 iterations: {longer:.1f}")


def fitted() -> None:
    print("\nThe same for the number of blocks in `fit`, over 4 chains of 2,000 draws")
    for separate_roles in (False, True):
        print(f"{separate_roles=}: {whole.errors_of_fit(2000, separate_roles):.1f}")


def joint() -> None:
    print("\nGeweke test: the largest change in standard errors, 4,096 chains of 10 iterations")
    for model, sampler in CASES + MORE_CASES:
        *_, outcome = geweke(model, steps_of(model, sampler), 4096, 10, seed=1)
        worst = outcome.errors.abs().max().round(1).to_dict()
        rates = {name: round(rate, 2) for name, rate in outcome.acceptance.items()}
        print(f"{model}, {sampler}: {worst} {rates}", flush=True)


def broken() -> None:
    print("\nIterations until the same test, with 1,024 chains, fails on a broken sampler")
    for model, fault in listed(FAULTS) + listed(MORE_FAULTS):
        print(f"{iterations_to_catch(model, fault, 1024, 20)!s:>4}  {model}; {fault}", flush=True)


def four_edges() -> None:
    forward = rejection.by_rejection(1_000_000)
    print(f"\nThe posterior of num_blocks: {len(forward):,} kept draws, and 4 chains of 2,000")
    rows = {"rejection": forward} | {name: rejection.by_fit(name, 2000) for name in SAMPLERS}
    table = pd.DataFrame({name: each.mean() for name, each in rows.items()}).T
    table["errors"] = [np.nan, *(rejection.errors_apart(rows[s], forward) for s in SAMPLERS)]
    print(table.round(3).to_string())


def under_numpyro() -> None:
    print("\nThe kernel under MCMC against the enumerated posterior, 2 chains of 6,000 draws")
    for name in kernel.CASES:
        faults = (
            sorted({"", "no correction", kernel.BROKEN[name]}) if name in kernel.BROKEN else [""]
        )
        for method, altered in product(("sequential", "vectorized"), faults):
            worst = kernel.errors(name, method, 6000, altered)
            print(f"{worst:5.1f}  {name}; {method}; {altered}", flush=True)


def pair_scores() -> None:
    print("\nMean pair scores: the kernel against importance sampling of the declared model")
    weighted = kernel.scores_by_importance(4_000_000)
    for altered in ("", "no correction"):
        drawn = kernel.scores_by_kernel(100_000, altered)
        apart, gap = rejection.errors_apart(drawn, weighted), (drawn.mean() / weighted.mean() - 1)
        print(f"{apart:5.1f} errors, and at most {gap.abs().max():.2%} apart  {altered}")


if __name__ == "__main__":
    studies = enumerated, partitions, fitted, joint, broken, four_edges, under_numpyro, pair_scores
    parts = {each.__name__: each for each in studies}
    for name in sys.argv[1:] or parts:
        parts[name]()
