"""Percentages that do not say who controls: of capital beside votes, or of one class of shares."""

import numpy as np
import pandas as pd

from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import Mask
from ndmdnd_jax.reading.values.numerals import rough_floats
from ndmdnd_jax.reading.values.profile import Column, Kind
from ndmdnd_jax.support import lexicon
from ndmdnd_jax.support.notes import way_out
from ndmdnd_jax.support.text import counted, listed, quoted
from ndmdnd_jax.support.vocabulary import HOLDERS, says

# Two percentages this close differ only by rounding, or by a company's own shares.
_ALIKE = 0.02


def mention_other_stakes(
    company: Column, weight: Column, others: list[Column], wanted: Mask, request: Request
) -> None:
    for column in others:
        if (
            request.weight is None
            and says(column.name, lexicon.VOTES)
            and not says(column.name, "per")
        ):
            _mention_votes(weight, column, wanted, request)
        is_class = says(column.name, lexicon.CLASSES) and not column.heading.has(
            *HOLDERS, "percent"
        )
        is_of_all = says(weight.name, lexicon.OF_ALL_CLASSES)
        if is_class and (says(weight.name, lexicon.CLASSES) or not is_of_all):
            _mention_classes(company, column, wanted, request)


def _mention_votes(weight: Column, votes: Column, wanted: Mask, request: Request) -> None:
    if (
        votes.kind is not Kind.NUMBER
        or says(weight.name, lexicon.VOTES)
        or (votes.numbers > 100).any()
    ):
        return
    capital, voting = (rough_floats(each.cells)[wanted] for each in (weight, votes))
    if differ := int(np.sum(np.abs(capital - voting) > _ALIKE * np.fmax(capital, voting) + 0.01)):
        request.caution(
            f"The weight is {quoted(weight.name)}, but control goes by votes, and "
            f"{quoted(votes.name)} differs from it in {counted(differ, 'row')}.",
            way_out("For control", weight=votes.option),
        )


def _mention_classes(company: Column, kind: Column, wanted: Mask, request: Request) -> None:
    rows = wanted & ~kind.missing
    classes = pd.DataFrame({0: company.cells.array[rows], 1: kind.cells.array[rows]}).astype(str)
    distinct = classes.drop_duplicates()
    if len(several := distinct[distinct.duplicated(0, keep=False)]):
        name, usual = several[0].iloc[0], classes[1].mode()[0]
        request.caution(
            f"{quoted(name)} has several classes of shares in {quoted(kind.name)} "
            f"({listed(several[1][several[0] == name], 3)}). If each percentage is of its own "
            "class, they do not add up, and a majority of one class is not control.",
            way_out("To read one class", where=f"{kind.name}={usual}"),
        )
