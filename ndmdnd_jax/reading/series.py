"""One input with dates as a network for each date, in which names are joined once over all."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from ndmdnd_jax.network.network import Network, facts_of
from ndmdnd_jax.reading.build.applying import planned_rows
from ndmdnd_jax.reading.build.assemble import assemble, with_spellings
from ndmdnd_jax.reading.build.renaming import OF_HOLDINGS, mention_spellings
from ndmdnd_jax.reading.build.snapshots import OnDate, main_dates
from ndmdnd_jax.reading.errors import naming_file
from ndmdnd_jax.reading.read import about_nodes, read_input, read_network
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.table import Table
from ndmdnd_jax.reading.values.dates import to_day, written
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import Notes
from ndmdnd_jax.support.text import listed, quoted

_OF_NODES = ("nodes", "rename", "attributes")
_OPTIONS = {each.name for each in fields(Request)} - {"as_of", "plan", "notes", "cautions"}
# A log of notices has a date for each, and a network for each would take hours.
_MOST_DATES = 150


def networks_by_date(
    data: Any, dates: Iterable[Any] | None, options: dict[str, Any], notes: Notes
) -> dict[str, Network]:
    """In order. `options` are those of `read_network`, and holdings have their names joined."""
    if odd := sorted(options.keys() - _OPTIONS - {*_OF_NODES}):
        raise InputError(
            f"A timeline takes dates= and the options of read_network, not {listed(odd)}."
        )
    options = options | {
        "rename": OF_HOLDINGS if options.get("rename") is None else options["rename"]
    }
    if isinstance(data, Mapping):
        given = dict(zip(_days(data), data.values(), strict=True))
        return {written(day): read_network(given[day], **options) for day in sorted(given)}
    if isinstance(data, Network):
        raise InputError(
            "A Network is of one date. Give its table, or a dict from dates to networks."
        )
    of_nodes = [options.pop(name, None) for name in _OF_NODES]
    request = Request(**options, as_of="all")
    about = about_nodes(of_nodes[0], of_nodes[1], of_nodes[2], request)
    with naming_file(data):
        read = read_input(data, about, request)
        # What is said of the layout holds for every date. What is said of adding them up does not.
        notes.take(request)
        whole = assemble(planned_rows(read, request), about, request)
        if (spellings := facts_of(whole).spellings) is not None:
            about = with_spellings(about, spellings)
            mention_spellings(spellings, notes)
        about, networks = about._replace(joins=None), {}
        for day in _chosen(facts_of(whole).rows_by_date or {}, dates, notes):
            request = Request(**options, as_of=OnDate(written(day)))
            # A register's reader picks its rows by the date as it reads.
            rows = read if isinstance(read, Table) else read_input(data, about, request)
            networks[written(day)] = assemble(planned_rows(rows, request), about, request)
            for caution in request.cautions:
                if not caution.startswith("rename "):  # A former name is rightly missing later.
                    notes.caution(caution)
    return networks


def _chosen(
    rows_by_date: Mapping[float, int], dates: Iterable[Any] | None, notes: Notes
) -> list[float]:
    days = main_dates(rows_by_date) if dates is None else sorted(_days(dates))
    days = sorted(rows_by_date) if dates is None and len(days) < 2 else days
    if len(days) < 2:
        raise InputError(
            "A timeline needs two reporting dates or more: a column of dates, or files with a date "
            "in their names. For holdings with a start and an end, give dates= (--date)."
        )
    if dates is None and len(days) > _MOST_DATES:
        raise InputError(f"The input has {len(days):,} dates. Choose some with dates= (--date).")
    if dates is None and (strays := [day for day in rows_by_date if day not in days]):
        notes.caution(
            f"Passed over the dates {listed(map(written, strays), 3)}, which have few rows. To "
            "choose the dates, use dates= (--date)."
        )
    return days


def _days(dates: Any) -> list[float]:
    dates = [dates] if isinstance(dates, str) else list(dates)
    days = [to_day(date) for date in dates]
    for date, day in zip(dates, days, strict=True):
        if np.isnan(day) or days.count(day) > 1:
            fault = (
                "is no date such as '2024-12-31' or '2024Q4'" if np.isnan(day) else "stands twice"
            )
            raise InputError(f"{quoted(date)} {fault}.")
    return days
