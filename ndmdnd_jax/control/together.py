"""Holders who act as one, such as a family and its vehicles. Such a set is called a party."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ndmdnd_jax.control.rings import keeping
from ndmdnd_jax.control.stakes import Positions
from ndmdnd_jax.network.lookup import is_single, not_found, positions
from ndmdnd_jax.network.names import is_missing
from ndmdnd_jax.network.network import Network
from ndmdnd_jax.reading.pairs import read_members
from ndmdnd_jax.reading.sources.files import is_file
from ndmdnd_jax.support.errors import InputError
from ndmdnd_jax.support.notes import Notes
from ndmdnd_jax.support.text import counted, joined_names, listed, quoted

_OPTION = "together (--together)"


def read_parties(network: Network, together: Any, notes: Notes) -> dict[Any, Positions]:
    """Each party's members by its name. A party that is named after a node has it as a member."""
    if together is None or not (given := _members_by_party(network, together)):
        return {}
    parties, unknown = {}, []
    for name, members in given:
        found, absent = positions(network, members, _OPTION)
        unknown += absent
        if name is not None and name in network.nodes:
            found = np.r_[found, network.nodes.get_loc(name)]
        if len(found := pd.unique(found[found < network.num_nodes])):
            parties[joined_names(network.nodes[found].tolist()) if name is None else name] = found
    if unknown:
        said = f"{_OPTION} has names that hold nothing here. {not_found(network.nodes, unknown)}"
        if not parties:
            raise InputError(said)
        notes.caution(said)
    everyone = pd.Index(np.concatenate([np.zeros(0, np.intp), *parties.values()]))
    if everyone.has_duplicates:
        twice = everyone[everyone.duplicated()][0]
        raise InputError(
            f"{_OPTION} has {quoted(network.nodes[twice])} in "
            f"{listed(name for name, members in parties.items() if twice in members)}. Keep one."
        )
    notes.note(f"Took {counted(len(everyone), 'holder')} to act together, as {listed(parties, 3)}.")
    return parties


def _members_by_party(network: Network, together: Any) -> list[tuple[Any, list[Any]]]:
    if is_file(together):
        path, together = together, read_members(together)
        if together.empty:
            raise InputError(f"{_OPTION} is the file {path}, which names no holder.")
    if isinstance(together, pd.Series):
        together = together.to_dict() if together.index.dtype.kind != "i" else together.tolist()
    if isinstance(together, Mapping):
        if not all(map(is_single, together.values())):
            return [(name, _as_list(members)) for name, members in together.items()]
        together = pd.DataFrame(list(together.items()), columns=[0, 1], dtype=object)
    if isinstance(together, pd.DataFrame):
        return _from_table(network, together)
    if is_single(together):
        raise InputError(
            f"{_OPTION} is a dict such as {{'Family': ['A', 'B']}}, a list of lists of holders, or "
            f"a table of holders and their parties, and not {quoted(together)}."
        )
    sets = list(together)
    sets = [sets] if sets and all(map(is_single, sets)) else sets
    return [(None, _as_list(members)) for members in sets]


def _as_list(members: Any) -> list[Any]:
    return [members] if is_single(members) else list(members)


def _from_table(network: Network, table: pd.DataFrame) -> list[tuple[Any, list[Any]]]:
    """The holders are in the column with more names of nodes, and their party in the other."""
    if table.shape[1] == 1:
        return [(None, table.iloc[:, 0].tolist())]
    columns = [table.iloc[:, at] for at in range(min(table.shape[1], 2))]
    if not columns or any(is_missing(column).any() for column in columns):
        raise InputError(f"Each row of {_OPTION} needs a holder, and the name of its party.")
    counts = [
        np.sum(np.unique(positions(network, each, _OPTION)[0]) < network.num_nodes)
        for each in columns
    ]
    member, party = columns[::-1] if counts[1] > counts[0] else columns
    # A spreadsheet may have left another kind of space in one row's name.
    party = party.map(lambda name: " ".join(name.split()) if isinstance(name, str) else name)
    return [(name, its.tolist()) for name, its in member.groupby(party.to_numpy(), sort=False)]


def under_parties(
    matrix: csr_array, size: int, parties: Iterable[tuple[int, Positions]]
) -> csr_array:
    """With `size` nodes, and each party's node as the only holder of its members."""
    pairs = [(node, member) for node, members in parties for member in members.tolist()]
    party, member = np.array(pairs, np.intp).reshape(-1, 2).T
    rest = keeping(matrix, ~np.isin(matrix.indices, member)).tocoo()
    party, member = party[party != member], member[party != member]
    cells = np.r_[rest.row, party], np.r_[rest.col, member]
    return csr_array((np.r_[rest.data, np.ones(len(party))], cells), shape=(size, size))
