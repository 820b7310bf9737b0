"""For each answer of a fit, whether another seed would give the same, or the data bear it out."""

from typing import Literal, NamedTuple

import numpy as np

from ndmdnd_jax.posterior.blocks.repeating import AGREE, RESEMBLE
from ndmdnd_jax.posterior.blocks.tree import Floats, Tree
from ndmdnd_jax.posterior.halves import halves
from ndmdnd_jax.posterior.links.held_out import BlockCheck, WeightCheck

Grade = Literal["reliable", "rough", "unreliable", "unchecked"]

STABLE = 0.7
_MOST_NAMED = 9
# A number of blocks is a rough guide if that of one half is at least this share of the other's.
_NEAR = 0.8
# The share of weights that their intervals should hold, and by how much it may fall short.
_COVERAGE, _SHORTFALL = 0.8, 0.05


class Answer(NamedTuple):
    """`agreement` is between two halves of the chains: 1 if they are the same, NaN if unchecked."""

    grade: Grade
    agreement: float
    text: str


ONE_CHAIN = Answer("unchecked", float("nan"), "one chain has nothing to be compared with.")


def on_blocks(tree: Tree, check: BlockCheck | None) -> Answer:
    number = tree.default
    agreement = float(tree.agreement[number - 1])
    if number == 1 or (check and not check.structured):
        return _on_no_blocks(tree, check)
    stable = np.flatnonzero(tree.stability[number - 1] >= STABLE)
    worth, figure = _worth_of_blocks(check), _figure(agreement)
    if agreement >= AGREE and len(stable) == number:
        text = f"rely on them. Two halves of the chains find the same {number} {figure}."
        return Answer("reliable", agreement, f"{text} {worth}".strip())
    if not len(stable):
        text = f"take them as one way among many. None has a stability of {STABLE} {figure}."
        return Answer("unreliable", agreement, f"{text} {worth}".strip())
    which = f"all {number}" if len(stable) == number else f"the {len(stable)} of {number}"
    named = f" (numbered {', '.join(map(str, stable))})" * (len(stable) < min(number, _MOST_NAMED))
    likeness = "broadly alike" if agreement >= RESEMBLE else "differently"
    text = (
        f"rely on {which} with stability of {STABLE} or more{named}, and on members whose "
        f"certainty is high. Two halves of the chains group the nodes {likeness} {figure}. {worth}"
    )
    return Answer("rough" if agreement >= RESEMBLE else "unreliable", agreement, text.strip())


def _worth_of_blocks(check: BlockCheck | None) -> str:
    """How much the blocks matter, in a sentence. It is empty if no held-out edges say."""
    if not (check and check.structured):
        return ""
    parts = [f"a real link {_times(check.gain)} as likely as degrees alone do"] * check.in_links
    if check.in_weights:
        whose = "its" if parts else "a real link's"
        parts.append(f"the size of {whose} weight {_times(check.level_gain)} as likely")
    return f"On {check.links:,.0f} held-out links, such blocks make {', and '.join(parts)}."


def _times(nats: float) -> str:
    return f"{np.exp(nats):.{1 if nats > 0.4 else 2}f} times"


def _on_no_blocks(tree: Tree, check: BlockCheck | None) -> Answer:
    agreement = float(tree.agreement[tree.default - 1])
    if check and not check.structured:
        beyond = ", beyond senders and receivers" * (tree.default > 1)
        text = (
            f"there are no clear blocks{beyond}. On {check.links:,.0f} held-out links, blocks "
            "predict no better than degrees alone."
        )
    else:
        text = "the draws hardly tell any groups of nodes apart, so all are in one block."
    if tree.num_leaves == tree.default:
        return Answer("reliable" if agreement >= AGREE else "rough", agreement, text)
    finer = f" To see faint ones all the same, ask for num_blocks={tree.default + 1}."
    return Answer("rough", agreement, text + finer)


def on_links(agreement: float) -> Answer:
    if np.isnan(agreement):
        return Answer("unchecked", agreement, "the network is too small to compare rankings.")
    return _graded(
        agreement,
        "rely on the ranking. Two halves of the chains rank likely links much alike",
        "rely on the broad ranking, but not on the order of close links",
        "use the ranking with care. Two halves of the chains order likely links differently",
    )


def on_weights(check: WeightCheck | None) -> Answer:
    """Here the `agreement` is with the data: the share of held-out weights in their intervals."""
    if check is None:
        return Answer("unchecked", float("nan"), "no weights were held out to test them on.")
    doubt = 2 * np.sqrt(_COVERAGE * (1 - _COVERAGE) / check.links)
    shortfall = _COVERAGE - doubt - check.coverage
    figures = (
        f" Of {check.links:,.0f} held-out weights, {check.coverage:.0%} lay in their 80% interval. "
        f"The median was typically off by a factor of {np.exp(check.error):.2f}, against "
        f"{np.exp(check.error_of_ends):.2f} from the two ends alone."
    )
    grade: Grade
    if shortfall > 2 * _SHORTFALL or check.lead < -2:
        grade, text = "unreliable", "use them with care."
    elif shortfall > _SHORTFALL:
        grade, text = "rough", "take the intervals as a little narrow."
    elif check.lead < 2:
        grade, text = "rough", "go by the intervals. The medians add little to the two ends."
    else:
        grade, text = "reliable", "rely on the intervals."
    return Answer(grade, check.coverage, text + figures)


def on_number(count: Floats, effective: Floats | None, mixed: bool) -> Answer:
    """From [chain, draw] traces. `mixed` says whether their R-hat is low enough."""
    compared = count if effective is None else effective
    means = np.array([[compared[half].mean() for half in two] for two in halves(len(count))])
    agreement = float(np.mean(means.min(1) / means.max(1)))
    if mixed:
        low, high = np.percentile(count, [2.5, 97.5], method="nearest")
        span = f"{low:.0f}" if low == high else f"{low:.0f} to {high:.0f}"
        text = f"{span} in every chain, tiny ones included."
    else:
        advice = "take it as rough" if agreement >= _NEAR else "do not rely on it"
        text = f"{advice}. The chains average {_span(count)}, tiny ones included."
    if effective is not None:
        text += f" The effective number, which counts blocks by size, is {_span(effective)}."
    grade: Grade = "reliable" if mixed else "rough" if agreement >= _NEAR else "unreliable"
    return Answer(grade, agreement, text)


def while_moving(answer: Answer) -> Answer:
    """Chains that still drift can agree on a wrong answer, so their agreement earns no grade."""
    if answer.grade == "unchecked":
        return answer
    text = f"too early to say, since the chains are still moving {_figure(answer.agreement)}."
    return Answer("unreliable", answer.agreement, text)


def _span(trace: Floats) -> str:
    """The range of the chains' means."""
    low, high = (f"{mean:.1f}" for mean in np.sort(trace.mean(1))[[0, -1]])
    return low if low == high else f"{low} to {high}"


def _graded(agreement: float, reliable: str, rough: str, unreliable: str) -> Answer:
    figure = _figure(agreement)
    if agreement >= AGREE:
        return Answer("reliable", agreement, f"{reliable} {figure}.")
    if agreement >= RESEMBLE:
        return Answer("rough", agreement, f"{rough} {figure}.")
    return Answer("unreliable", agreement, f"{unreliable} {figure}.")


def _figure(agreement: float) -> str:
    return f"(agreement {agreement:.2f} of 1)"
