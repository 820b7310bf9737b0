"""JSON with lists of nodes and a list of relations, under any names.

The relations are the records with two fields that hold the ids of other lists' records.
"""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import pandas as pd

from ndmdnd_jax.reading.formats.graphs.graph import distinct_names
from ndmdnd_jax.reading.formats.graphs.records import Record, record_frame
from ndmdnd_jax.reading.request import Request
from ndmdnd_jax.reading.rows import TEXT
from ndmdnd_jax.reading.table import NodeFile, Table
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.text import counted, listed, quoted
from ndmdnd_jax.support.vocabulary import end_candidates, heading, key, words

_OWN_IDS = ("id", "key", "uid", "uuid")
# Each list is compared with each other one. More lists than this are data, and no schema.
_MOST_LISTS = 30


class _Relations(NamedTuple):
    name: str
    ends: list[str]
    """The fields that hold ids."""
    id_fields: dict[str, str]
    """For each list of nodes, the field that the ends refer to."""


def related_lists(document: Record, request: Request) -> Table | None:
    """The relations between named nodes, or None if no list refers to another."""
    lists = dict(_record_lists(document))
    if not 1 < len(lists) <= _MOST_LISTS:
        return None
    frames = {name: record_frame(records) for name, records in lists.items()}
    texts = {name: frame.astype(TEXT) for name, frame in frames.items()}
    found = [each for name in texts if (each := _as_relations(name, texts))]
    if not found:
        return None
    relations = _choose(found, frames, request)
    # The fields of other relations hold ids too, but declare no nodes.
    rivals = {each.name for each in found} - {relations.name}
    rest = {name: text for name, text in texts.items() if name not in rivals}
    return _table(_as_relations(relations.name, rest) or relations, frames, texts, request)


def _record_lists(document: Record, prefix: str = "") -> Iterator[tuple[str, list[Record]]]:
    for name, value in document.items():
        inner = value.values() if isinstance(value, dict) else value
        if not (isinstance(value, dict | list) and value):
            continue
        if isinstance(value, list):
            if all(isinstance(each, dict) for each in inner):
                yield prefix + name, value
        elif lists := list(_record_lists(value, f"{prefix}{name} ")):
            yield from lists
        elif all(isinstance(each, dict) for each in inner):
            yield prefix + name, [{"id": own} | each for own, each in value.items()]


def _as_relations(name: str, texts: dict[str, pd.DataFrame]) -> _Relations | None:
    own = texts[name]
    # Small ids are equal to counts and percentages by chance.
    fields = [field for field in own if key(field) not in _OWN_IDS and not _is_figure(field)]
    values = set(chain.from_iterable(own[field].dropna() for field in fields))
    id_fields = {
        other: field
        for other, nodes in texts.items()
        if other != name and (field := _id_field(nodes, values))
    }
    ids = set(chain.from_iterable(texts[other][field] for other, field in id_fields.items()))
    ends = [field for field in fields if 2 * own[field].isin(ids).sum() > own[field].count()]
    if len(ends) > 2 and len(pairs := end_candidates(ends)) == 1:
        ends = [ends[at] for at in sorted(pairs[0])]
    return _Relations(name, ends, id_fields) if len(ends) > 1 else None


def _is_figure(field: str) -> bool:
    named = heading(field)
    is_party = named.has("id") or (named.names_a_party and not named.has("percent"))
    return not is_party and (named.names_a_measure or named.has("rank"))


def _id_field(nodes: pd.DataFrame, values: set[str]) -> str | None:
    """The field that tells the records apart, and has the most of the values."""
    hits = {
        str(field): (cells.isin(values).sum(), key(field) in _OWN_IDS)
        for field, cells in nodes.items()
        if cells.notna().all() and cells.is_unique and not _is_figure(str(field))
    }
    best = max(hits, key=hits.__getitem__, default=None)
    return best if best is not None and hits[best][0] else None


def _choose(
    found: list[_Relations], frames: dict[str, pd.DataFrame], request: Request
) -> _Relations:
    holdings = [
        each
        for each in found
        if any(heading(name).has("percent", "stake") for name in (each.name, *frames[each.name]))
    ]
    if len(holdings or found) > 1:
        names = listed(each.name for each in holdings or found)
        raise InputError(f"The edges could be in the lists {names}. Keep one of them in the file.")
    chosen = (holdings or found)[0]
    if others := [each.name for each in found if each is not chosen]:
        request.caution(f"Read the list {quoted(chosen.name)}, and left out {listed(others)}.")
    return chosen


def _table(
    relations: _Relations,
    frames: dict[str, pd.DataFrame],
    texts: dict[str, pd.DataFrame],
    request: Request,
) -> Table:
    own = texts[relations.name]
    ids = {name: texts[name][field] for name, field in relations.id_fields.items()}
    homes = {end: _homes(end, own[end], ids) for end in relations.ends}
    ids = {name: each for name, each in ids.items() if name in chain(*homes.values())}
    names, nodes = _named_nodes(ids, frames, request)
    request.note(f"Took {quoted(relations.name)} as the edges, and {listed(ids)} as the nodes.")
    ends = {}
    for end, lists in homes.items():
        known = {own_id: name for each in lists for own_id, name in names[each].items()}
        named = own[end].map(known).astype(TEXT)
        if len(unknown := own[end][named.isna()].dropna().unique()):
            request.caution(
                f"No node has {counted(len(unknown), 'id')} in {quoted(end)}, such as "
                f"{quoted(unknown[0])}. Each was kept as a node's name."
            )
        ends[end] = named.fillna(own[end])
    # A relation's own id, or a copy of a node's name, would be a rival for an end.
    rest = [
        field
        for field in own
        if field not in ends and key(field) not in _OWN_IDS
        if not any(own[field].equals(cells) for cells in ends.values())
    ]
    frame = pd.concat([pd.DataFrame(ends), frames[relations.name][rest]], axis=1)
    return Table(frame, True, "record", nodes=NodeFile(nodes, declares=True))


def _homes(end: str, cells: pd.Series, ids: dict[str, pd.Series]) -> list[str]:
    """The lists that a field refers to. People and companies may each count from 1."""
    used = {name: each[each.isin(cells)] for name, each in ids.items() if each.isin(cells).any()}
    if pd.concat(used.values()).is_unique:
        return list(used)
    whole = [name for name in used if cells.dropna().isin(used[name]).all()]
    named = [name for name in whole if _concepts(name) & _concepts(end)]
    if len(named) != 1:
        raise InputError(
            f"The ids in {quoted(end)} could be those of {listed(used)}. Give each node its own id."
        )
    return named


def _concepts(name: str) -> set[str]:
    """The same for "companies" and "companyId"."""
    singulars = {word.removesuffix("s") for word in words(name)}
    return (singulars | heading(name).concepts & {"holder", "company"}) - {"id"}


def _named_nodes(
    ids: dict[str, pd.Series], frames: dict[str, pd.DataFrame], request: Request
) -> tuple[dict[str, pd.Series], pd.DataFrame]:
    """Each list's names by id, and all nodes with their names first and then their attributes."""
    labels, tags, attributes = [], [], []
    for name, own in ids.items():
        frame = frames[name]
        fields = [field for field in frame if words(field)[-1:] in (["name"], ["label"])]
        # "name" comes before "legalName". A first or a last name is only a part of one.
        fields = [each for each in fields if words(each)[0] not in ("first", "last")]
        field = min(fields, key=lambda each: len(words(each)), default=own.name)
        label = frame[field].astype(TEXT).str.strip()
        labels.append(label.mask(label.fillna("") == "", own))
        tags.append(own if len(ids) == 1 else f"{name} " + own)
        attributes.append(frame.drop(columns=[field, own.name]))
    names = distinct_names(pd.Index(pd.concat(labels)), pd.Index(pd.concat(tags)), request)
    nodes = pd.concat(attributes, ignore_index=True)
    nodes = nodes[[field for field in nodes if key(field) not in ("id", "name", "label")]]
    nodes.insert(0, "id", names)
    by_list = pd.Series(names, pd.concat(ids).index)
    return {name: by_list[name].set_axis(own) for name, own in ids.items()}, nodes
