"""ndmdnd predict"""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import ndmdnd_jax as nd
from ndmdnd_jax.cli.console import say, tell
from ndmdnd_jax.cli.csv_files import check_destination, deliver
from ndmdnd_jax.cli.flags.paths import Excel, Force, OutFile, Saved
from ndmdnd_jax.cli.flags.reading import FileLayout
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.formulas import unguarded
from ndmdnd_jax.support.text import times

if TYPE_CHECKING:
    import pandas as pd

    from ndmdnd_jax.fitting.result import Fit

_USUAL_TOP = 20
# The flags that mean nothing beside each of the other questions.
_USELESS_WITH = {
    "new_node": ("pairs", "surprising", "top", "source", "target", "base_rate", "out", "explain"),
    "surprising": ("pairs", "source", "target", "base_rate"),
    "pairs": ("top",),
}


def predict(
    saved: Saved,
    top: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="How many to list.", show_default=str(_USUAL_TOP)),
    ] = None,
    source: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only links out of this node. With --pairs, a column."),
    ] = None,
    target: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only links into this node. With --pairs, a column."),
    ] = None,
    pairs: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Score this table's pairs. - is standard input."),
    ] = None,
    surprising: Annotated[
        bool, typer.Option("--surprising", help="List the edges that the model expects least.")
    ] = False,
    new_node: Annotated[
        bool,
        typer.Option("--new-node", help="Print the chance that the next edge brings a new node."),
    ] = False,
    explain: Annotated[
        bool, typer.Option("--explain", help="Give the main reasons for each link.")
    ] = False,
    base_rate: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="The share of absent pairs that you take to be links."),
    ] = None,
    out: OutFile = None,
    force: Force = False,
    excel: Excel = False,
    *,
    layout: FileLayout,
) -> None:
    """List the likeliest missing links of a saved fit, or score given pairs."""
    _check_combination([name for name, value in locals().items() if value])
    if pairs is None and (given := [k for k, v in asdict(layout).items() if v is not None]):
        raise InputError(f"--{given[0]} says how to read the file of --pairs, which is not given.")
    check_destination(out, force)
    from ndmdnd_jax.fitting.result import posterior_of
    from ndmdnd_jax.posterior.links.predictor import ASSUMPTION

    fit = nd.load(saved)
    links = posterior_of(fit).links
    if new_node:
        say(fit.new_node_probability())
    elif surprising:
        _deliver(fit, fit.surprising_links(top or _USUAL_TOP), explain, out, excel)
    else:
        if pairs is None:
            table = fit.top_links(top or _USUAL_TOP, source or None, target or None)
        else:
            table = _scored_pairs(fit, pairs, source, target, layout)
        if pairs is not None or base_rate is not None:
            table["probability"] = fit.predict(table.source, table.target, base_rate=base_rate)
        if pairs is not None and links.weights.varies:
            table = table.join(fit.predict_weight(table.source, table.target).add_prefix("weight_"))
        _deliver(fit, table, explain, out, excel)
        tell(links.note)
        rate = base_rate or fit.base_rate
        tell(f"They assume that {rate:.2g} of all absent pairs are links (--base-rate).")
        if base_rate is None:
            tell(ASSUMPTION + " That is the column lift." * ("lift" in table))
        tell(f"The next edge brings a new node with probability {fit.new_node_probability():.2g}.")


def _deliver(
    fit: "Fit", table: "pd.DataFrame", explain: bool, out: Path | None, excel: bool
) -> None:
    """A person at a terminal gets sentences or the few columns that matter, and a file gets all."""
    if explain:
        table = table.assign(why=_reasons(fit, table))
    if out is None and sys.stdout.isatty():
        if explain:
            say(*(line for why in table["why"] for line in (why, "")))
            return
        if "lift" in table:
            rest = table.columns.difference(["score", "sender_block", "receiver_block"], sort=False)
            table = table[list(dict.fromkeys(["source", "target", "lift", *rest]))]
            table = table.assign(lift=table["lift"].map(times))
    deliver(table, out, excel)


def _reasons(fit: "Fit", table: "pd.DataFrame") -> list[str]:
    from ndmdnd_jax.fitting.result import posterior_of
    from ndmdnd_jax.network.lookup import positions
    from ndmdnd_jax.report.reasons import Telling
    from ndmdnd_jax.report.wording import choose_words

    source, target = (positions(fit.network, table[end], end)[0] for end in ("source", "target"))
    known = (source < fit.network.num_nodes) & (target < fit.network.num_nodes)
    posterior, words = posterior_of(fit), choose_words(fit.network)
    found = iter(posterior.explainer(source[known], target[known]))
    return [Telling(posterior, words, next(found)).text() if each else "" for each in known]


def _check_combination(given: list[str]) -> None:
    for question, useless in _USELESS_WITH.items():
        for name in useless:
            if question in given and name in given:
                flags = f"--{name} does not go with --{question}".replace("_", "-")
                raise InputError(f"{flags}. Leave one of them out.")


def _scored_pairs(
    fit: "Fit", file: str, source: list[str] | None, target: list[str] | None, layout: FileLayout
) -> "pd.DataFrame":
    from ndmdnd_jax.reading.pairs import read_pairs

    if len(source or ()) > 1 or len(target or ()) > 1:
        raise InputError("With --pairs, --source and --target each name one column.")
    columns = (source[0] if source else None, target[0] if target else None)
    table = read_pairs(file, *columns, **asdict(layout))
    nodes = fit.network.nodes
    for end in ("source", "target"):
        # The pairs may come from a table that this command wrote.
        names = table[end].astype(str)
        guarded = names[names.str.contains("'")]
        names.update(guarded[~guarded.isin(nodes)].map(unguarded))
        is_known_id = nodes.dtype.kind == "i" and names.isin(nodes.astype(str)).all()
        table[end] = names.astype(nodes.dtype) if is_known_id else names
    return table.assign(score=fit.score(table.source, table.target))
