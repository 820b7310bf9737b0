"""From all that a register lists to one current, direct stake for each holder and company."""

import numpy as np
import pandas as pd

from ndmdnd_jax.network.parties import are_remainders
from ndmdnd_jax.network.units import is_over
from ndmdnd_jax.reading.formats.registers.fields import LONG_AGO, NEVER
from ndmdnd_jax.reading.formats.registers.ledger import SIZES, STAKE, Register, Route
from ndmdnd_jax.reading.limits import MAX_DEPTH
from ndmdnd_jax.reading.rows import TEXT, EdgeRows, Mask
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import counted

PAIR = ["holder", "company"]
# Some issuers write 100% as 1.00, and no parent consolidates with a stake of 1%.
AS_FRACTION = (
    "Took a percentage of at most 1 as a fraction, where the parent consolidates the child."
)
_MEASURES, _ALL_SIZES = list(SIZES), SIZES["shares"] + SIZES["votes"]


def stake_rows(register: Register) -> EdgeRows:
    holdings = in_force(register)
    holdings = without(holdings, holdings.route == Route.INDIRECT, "indirect", register)
    holdings = _without_remainders(holdings, register)
    holdings = _sized(_without_repeats(holdings, register), register)
    holdings = _without_hidden_chains(_counted_once(holdings, register), register)
    if holdings.duplicated(PAIR).any():
        total = holdings.groupby(PAIR)[STAKE].transform("sum", min_count=1)
        holdings = holdings.assign(**total).drop_duplicates(PAIR)
    return percent_rows(holdings, register)


def in_force(register: Register) -> pd.DataFrame:
    holdings, request = register.holdings(), register.request
    when = f"on {request.as_of}" if register.is_dated else "today"
    if register.is_dated and ((holdings.start == LONG_AGO) & (holdings.end == NEVER)).all():
        request.caution("No holding has a date, so as_of (--as-of) could leave none out.")
    is_later = holdings.start > register.day
    register.ended = holdings[PAIR][is_later | (holdings.end <= register.day)]
    if is_later.any():
        say = request.note if register.is_dated else request.caution
        say(f"Left out {some(holdings[is_later], register)}, not yet in force {when}.")
        holdings = holdings[~is_later]
    holdings = holdings.assign(is_current=holdings.end > register.day)
    holdings = without(holdings, ~holdings.is_current, "ended", register)
    if holdings.is_current.all():
        return holdings
    # An ended holding that is kept must not add to the one that followed it.
    return holdings[holdings.is_current | ~holdings.groupby(PAIR).is_current.transform("any")]


def without(holdings: pd.DataFrame, mask: pd.Series, kind: str, register: Register) -> pd.DataFrame:
    """Leave out the rows of a kind, unless the user keeps it."""
    if not mask.any():
        return holdings
    these = some(holdings[mask], register, f"{kind} holding")
    if kind in register.request.keep:
        register.request.note(f"Kept {these}.")
        return holdings
    register.request.caution(f"Left out {these}.", way_out("To keep them", keep=kind))
    return holdings[~mask]


def some(holdings: pd.DataFrame, register: Register, noun: str = "holding") -> str:
    count = len(holdings.drop_duplicates([*PAIR, "record"]))
    return f"{counted(count, noun)}, {register.first_of(holdings)}"


def has_chain(holdings: pd.DataFrame, steps: pd.DataFrame, parents: pd.DataFrame) -> Mask:
    """Whether each holder stands above the holder of one of its company's `steps`, by a chain of
    `parents`, which give a company one holder."""
    size = 1 + max(frame[PAIR].to_numpy().max(initial=0) for frame in (holdings, steps, parents))
    parent = np.full(size, -1, np.int64)
    parent[parents.company] = parents.holder
    steps = steps[steps.company.isin(holdings.company)]
    first, company = steps.holder.to_numpy(), steps.company.to_numpy()
    wanted = pd.Index(holdings.holder.to_numpy(np.int64) * size + holdings.company.to_numpy())
    above, found = first, np.zeros(len(holdings), bool)
    for _ in range(MAX_DEPTH):
        above = parent[above]
        goes_on = (above >= 0) & (above != company) & (above != first)
        above, first, company = above[goes_on], first[goes_on], company[goes_on]
        if not len(above):
            break
        found |= wanted.isin(above * size + company)
    return found


def percent_rows(holdings: pd.DataFrame, register: Register) -> EdgeRows:
    """The edges with their `percent`, and a word on the sizes that are not exact."""
    refuse_none(holdings, register)
    request, is_unknown = register.request, holdings.percent.isna()
    if request.unweighted:
        return register.edge_rows(holdings, None)
    if len(bounds := holdings[(holdings.least < holdings.most) & ~is_unknown]):
        request.caution(
            f"Only a band or a bound is given for {some(bounds, register)}. Each counts as the "
            "least that it allows, and more than 50% as 50.01%."
        )
    if is_unknown.any():
        request.caution(f"Kept {some(holdings[is_unknown], register)}, with the size unknown.")
    if len(over := holdings[_is_over_held(holdings)]):
        request.caution(
            f"The stakes add up to more than 100% for {some(over, register)}. The register may "
            "list joint, former or indirect holders without saying so."
        )
    return register.edge_rows(holdings, holdings.percent)


def refuse_none(holdings: pd.DataFrame, register: Register) -> None:
    if holdings.empty:
        request = register.request
        reasons = " ".join(request.notes[1:]) or "Give a file that has its relationships."
        raise InputError(f"There is no current, direct holding in this {register.title}. {reasons}")


def _is_over_held(holdings: pd.DataFrame) -> Mask:
    company = holdings.company.to_numpy()
    return is_over(np.bincount(company, holdings.least.fillna(0)), "percent")[company]


def _without_remainders(holdings: pd.DataFrame, register: Register) -> pd.DataFrame:
    is_remainder = are_remainders(pd.Index(register.parties.names, dtype=TEXT))
    is_remainder[holdings.company] = False
    mask = is_remainder[holdings.holder]
    if not mask.any() or "remainders" in register.request.keep:
        return holdings
    register.request.caution(
        f"Left out {some(holdings[mask], register)}, whose holder stands for many.",
        way_out("To keep them", keep="remainders"),
    )
    return holdings[~mask]


def _without_repeats(holdings: pd.DataFrame, register: Register) -> pd.DataFrame:
    """One row for each pair, and a second if an indirect holding is kept beside a direct one."""
    holdings = holdings.assign(is_indirect=holdings.route == Route.INDIRECT)
    keys, request = [*PAIR, "is_indirect"], register.request
    is_shared = holdings.duplicated(keys, keep=False)
    if not is_shared.any():
        return holdings
    shared = holdings[is_shared]
    are_added = "copies" in request.keep
    parts = shared.groupby(keys if are_added else [*keys, "record"])
    if not are_added and (is_split := _has_several(parts)).any():
        request.caution(
            f"Added up the several stakes within {some(shared[is_split], register)}. If they are "
            "percentages of different classes of shares, the sum is too large."
        )
    shared = shared.assign(**parts[_ALL_SIZES].transform("sum", min_count=1))
    shared = shared[parts.cumcount() == 0].sort_values(["start", *_MEASURES], kind="stable")
    pairs = shared.groupby(keys)
    if (is_repeated := _has_several(pairs)).any():
        these = some(shared[is_repeated].drop_duplicates(keys), register)
        request.caution(
            f"Several records give a size for {these}. Took the one that began last, or else the "
            "largest.",
            way_out("To add them up", keep="copies"),
        )
    shared = shared.assign(**pairs[_ALL_SIZES].transform("last")).drop_duplicates(keys, keep="last")
    return pd.concat([holdings[~is_shared], shared]).sort_index()


def _has_several(groups: "pd.api.typing.DataFrameGroupBy") -> pd.Series:
    return (groups[_MEASURES].transform("count") > 1).any(axis=1)


def _sized(holdings: pd.DataFrame, register: Register) -> pd.DataFrame:
    """Votes decide who controls, so they count unless the user asks for shares."""
    request = register.request
    first, second = _MEASURES if request.weight == "shares" else _MEASURES[::-1]
    is_stated = holdings[first].notna()
    takes_first = (is_stated | holdings[f"{second}_most"].isna()).to_numpy()[:, None]
    holdings[STAKE] = np.where(takes_first, holdings[SIZES[first]], holdings[SIZES[second]])
    # Where the two measures together overfill a company, its shares do not carry equal votes.
    is_mixed = holdings.company.isin(holdings.company[is_stated]) & _is_over_held(holdings)
    is_displaced = is_mixed & ~is_stated & holdings.percent.notna()
    differs = is_displaced | ((holdings.shares - holdings.votes).abs() > 0)
    if differs.any() and request.weight is None and not request.unweighted:
        request.caution(
            f"Votes differ from shares for {some(holdings[differs], register)}. Took the votes.",
            way_out("To take the shares", weight="shares"),
        )
    holdings.loc[is_displaced, STAKE] = np.nan
    return holdings.drop(columns=_ALL_SIZES)


def _counted_once(holdings: pd.DataFrame, register: Register) -> pd.DataFrame:
    """The trustees of a trust, and the members of a firm, each report all of its shares.

    One of them keeps the weight. None is sure to have any of the stake, and each may have it all.
    """
    joint = holdings[holdings.is_joint > 0].dropna(subset="percent")
    joint = joint[joint.duplicated(["company", "percent"], keep=False)]
    if joint.empty:
        return holdings
    register.request.caution(
        f"The same shares may be listed for each person behind a trust or a firm, in "
        f"{some(joint, register)}. Each such stake was counted once, and gives no one control."
    )
    by_name = joint.sort_values("holder", key=lambda at: at.map(register.parties.names.__getitem__))
    holdings.loc[by_name.index[by_name.duplicated(["company", "percent"])], "percent"] = np.nan
    holdings.loc[joint.index, "least"] = 0
    return holdings


def _without_hidden_chains(holdings: pd.DataFrame, register: Register) -> pd.DataFrame:
    """A register may list both a holding company and its owner, and not say which is direct."""
    is_doubtful = (holdings.route == Route.UNSTATED) & holdings.company.duplicated(keep=False)
    if not is_doubtful.any():
        return holdings
    majorities = holdings[holdings.percent > 50].sort_values("percent")
    is_doubtful[is_doubtful] = has_chain(holdings[is_doubtful], holdings, majorities)
    is_indirect = is_doubtful & _is_over_held(holdings)
    if len(kept := holdings[is_doubtful & ~is_indirect & holdings.percent.notna()]):
        register.request.caution(
            f"Took as direct {some(kept, register)}, whose holder also controls another holder of "
            "the company. The register does not say, and if it is indirect, it counts twice."
        )
    return without(holdings, is_indirect, "indirect", register)
