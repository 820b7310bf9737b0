"""Which filings stand: those of one period, each once, and none that is restated."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.values.dates import to_day, written
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import counted, listed, quoted
from ndmdnd_jax.support.vocabulary import key


def standing(covers: pd.DataFrame, period_column: str, request: Request) -> pd.DataFrame:
    """The covers that stand. Each has its `filer`, and the number of its holdings as `size`."""
    covers = _once_each(covers, request)
    if not _is_in_where(period_column, request) and request.as_of != "all":
        choose = _of_usual_period if request.as_of is None else _of_latest_periods
        covers = choose(covers, request)
    covers = _not_replaced(covers, request)
    is_addition = covers["amendment"] == "NEW HOLDINGS"
    if (alone := is_addition.groupby(_reports(covers)).transform("all")).any():
        request.caution(
            f"The holdings of {listed(covers['manager'][alone].unique(), 3)} are incomplete: an "
            "amendment adds to a report that is not among the files. Give that report too."
        )
    if len(partial := covers["manager"][covers["withholds"].str.lower().isin(["true", "y", "1"])]):
        request.caution(
            f"The report of {listed(partial.unique(), 3)} leaves out holdings as confidential. A "
            "later amendment may add them."
        )
    if empty := int((covers["size"] == 0).sum()):
        request.note(f"Passed over {counted(empty, 'filing')} with no holdings, such as a notice.")
    return covers


def _once_each(covers: pd.DataFrame, request: Request) -> pd.DataFrame:
    """A cover page apart from its submission has no accession number, and is known by the rest."""
    covers = covers.sort_values("accession", ascending=False, kind="stable")
    facts = ["filer", "period", "amendment", "amendment_number", "size"]
    # The day of signing, which is all that a cover page gives, may be before the day of filing.
    is_numbered = covers.duplicated(facts) & covers["amendment_number"].notna()
    is_same_day = covers.duplicated([*facts, "filed"]) & covers["filed"].notna()
    again = covers.duplicated([*facts, "accession", "filed"])
    again = again.where(covers["accession"] != "", is_numbered | is_same_day)
    if again.any():
        request.note(f"Counted once {counted(int(again.sum()), 'filing')} given more than once.")
    return covers[~again].sort_index()


def _is_in_where(column: str, request: Request) -> bool:
    """A condition on the period is the user's own choice of it."""
    where = request.where if isinstance(request.where, Mapping | list | tuple) else [request.where]
    return any(key(re.split("[!<>=]", str(each))[0]) == key(column) for each in where)


def _of_usual_period(covers: pd.DataFrame, request: Request) -> pd.DataFrame:
    """The latest period that most managers report, or else the one that the most do."""
    reports = covers[covers["size"] > 0]
    managers = reports.groupby("period")["filer"].nunique().sort_index(ascending=False)
    if managers.empty:
        return covers
    usual = managers[2 * managers > reports["filer"].nunique()]
    period = float(managers.idxmax() if usual.empty else usual.index[0])
    kept = covers[(covers["period"] == period) | covers["period"].isna()]
    if len(others := managers.drop(period).sort_values(ascending=False, kind="stable")):
        absent = reports["manager"][~reports["filer"].isin(kept["filer"])].unique()
        request.caution(
            f"Read the period {written(period)}, with {counted(managers[period], 'manager')}. Left "
            f"out {counted(reports['size'].drop(kept.index, errors='ignore').sum(), 'row')} of "
            f"{counted(len(others), 'other period')}: {listed(map(written, others.index), 4)}."
            + (f" No report of that period is from {listed(absent, 3)}." if len(absent) else ""),
            way_out("For each manager's latest report", as_of="latest"),
            way_out("For the latest up to another date", as_of=written(others.index[0])),
            way_out("To add up all periods", as_of="all"),
        )
    return kept


def _of_latest_periods(covers: pd.DataFrame, request: Request) -> pd.DataFrame:
    """A later notice counts: it says that another manager now reports the holdings."""
    limit = np.inf if request.as_of == "latest" else to_day(request.as_of)
    periods = covers["period"].where(covers["period"] <= limit)
    is_latest = periods == periods.groupby(covers["filer"]).transform("max")
    kept = covers[is_latest | covers["period"].isna()]
    if kept.empty:
        raise InputError(
            f"No reporting period is {request.as_of} or before. The first is "
            f"{written(covers['period'].min())}. Give a later as_of (--as-of)."
        )
    if is_latest.any():
        days = np.unique(periods[is_latest])[::-1]
        bound = "" if request.as_of == "latest" else f" up to {request.as_of}"
        request.note(f"Kept each manager's latest period{bound}: {listed(map(written, days), 4)}.")
    return kept


def _not_replaced(covers: pd.DataFrame, request: Request) -> pd.DataFrame:
    """An amendment either adds holdings, or replaces all the filer's earlier ones of its period."""
    covers = covers.assign(is_amendment=covers["amendment"] != "")
    covers = covers.sort_values(["is_amendment", "filed", "amendment_number", "accession"])
    restated = _before_last(covers, covers["amendment"] == "RESTATEMENT")
    if rows := int(covers["size"][restated].sum()):
        request.note(f"Left out {counted(rows, 'row')} that a later filing restates.")
    covers = covers[~restated]
    is_whole = (covers["amendment"] != "NEW HOLDINGS") & (covers["size"] > 0)
    repeated = is_whole & _before_last(covers, is_whole & covers["period"].notna())
    if "copies" in request.keep or not repeated.any():
        return covers
    first = covers[repeated].iloc[0]
    request.caution(
        f"Left out {counted(int(repeated.sum()), 'filing')} whose manager filed again for the same "
        f"period, without saying whether that restates or adds. The first is of "
        f"{quoted(first['manager'])} for {written(first['period'])}.",
        way_out("If such filings add up", keep="copies"),
    )
    return covers[~repeated]


def _before_last(covers: pd.DataFrame, marked: pd.Series) -> pd.Series:
    """The filings that come before the last marked one of their manager and period."""
    order = pd.Series(np.arange(len(covers)), covers.index)
    return order < order.where(marked).groupby(_reports(covers)).transform("max")


def _reports(covers: pd.DataFrame) -> list[pd.Series]:
    return [covers["filer"], covers["period"].fillna(0)]
