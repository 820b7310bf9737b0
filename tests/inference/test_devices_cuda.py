"""What can be known of the kernels on a GPU without one: the programs that they lower to."""

import re
from functools import cache

import jax
import numpy as np
import pytest
from jax.extend.mlir import ir
from jax.interpreters import mlir

from ndmdnd_jax.inference import kernels
from ndmdnd_jax.inference.devices.placement import Placement
from ndmdnd_jax.inference.edges import Multigraph, lay_out, padded_size
from ndmdnd_jax.inference.packing import to_seated_state, to_state
from ndmdnd_jax.inference.priors import Structure, make_prior
from ndmdnd_jax.inference.record import Snapshot
from ndmdnd_jax.inference.schedule import first_batch_size
from ndmdnd_jax.models.spec import model_spec
from ndmdnd_jax.network.weights import MAX_TOTAL_COUNT

ALL_MOVES = (*kernels.MOVES, *kernels.TABLE_MOVES)
BATCH_SIZE, CAPACITY, ROOM = 64, 32, 8192


@cache
def program(name, platform="cuda", room=ROOM, adaptive=True):
    """The StableHLO of a kernel for two chains, with arrays as for `room` edges."""
    ends = np.array([[0, 1]], np.int32)
    if name in kernels.TABLE_MOVES or not adaptive:
        spec, graph = model_spec("ndmdnd", {}, learn=True), Multigraph(ends, 2)
    else:
        options = {"node_prior": "adaptive", "separate_roles": True, "level_shares": (0.5, 0.5)}
        spec = model_spec("ndmdnd", {}, learn=True, **options)
        graph = Multigraph(ends, 2, np.ones(1, np.uint8))
    sides = Structure.of(spec).sides
    layout = lay_out(graph, 0, sides, (ROOM, 0), dealt=True)
    parameters = (np.ones(shape, np.float32) for shape in (5, (sides, 2), (), (3, CAPACITY)))
    snapshot = Snapshot.plain(ends, *parameters)
    state = to_state(snapshot, layout)
    if name in kernels.TABLE_MOVES:
        state = to_seated_state(snapshot, np.array([[0, 0, 1]], np.int32), layout)
    own = jax.tree.map(lambda each: np.stack([each, each]), (np.zeros(2, np.uint32), state))
    tuning = (np.int32(0), np.int32(BATCH_SIZE), np.float32(0), np.float32(8), np.True_)
    shared = kernels.Shared(layout.edges, make_prior(spec, 2, CAPACITY), *tuning)
    placement = Placement(tuple(jax.devices()[:1]), on_cpu=False)
    sizes = kernels.Sizes.of(first_batch_size(room), room, room, placement)
    kernel = kernels.kernel(name, Structure.of(spec), sizes, placement)

    def resized(array):
        shape = [{ROOM: room, 2 * ROOM: 2 * room}.get(size, size) for size in array.shape]
        return jax.ShapeDtypeStruct(shape, array.dtype)

    arguments = jax.tree.map(resized, (own, shared))
    return jax.export.export(kernel, platforms=[platform])(*arguments).mlir_module()


@pytest.mark.parametrize("name", kernels.MOVES)
def test_the_papers_model_lowers(name):
    assert "func.func public @main" in program(name, adaptive=False)


@pytest.mark.parametrize("name", kernels.MOVES)
def test_the_largest_network_lowers(name):
    room = padded_size(MAX_TOTAL_COUNT, 1)
    assert 2 * MAX_TOTAL_COUNT <= 2 * room < 2**31 - 2**16
    assert f"x{2 * room}xi32>" in program(name, room=room)


@pytest.mark.parametrize("name", ALL_MOVES)
def test_numbers_have_32_bits(name):
    # Left out: attributes, and the spelling out of operations that XLA has of its own.
    arrays = re.sub(r"<\{[^\n]*?\}>|func private @chlo\..*?\n  \}", "", program(name), flags=re.S)
    types = set(re.findall(r"[<x]((?:bf|f|ui|i)\d+)>", arrays))
    assert {"f32", "i32"} <= types <= {"f32", "i32", "ui32", "i1"}


@pytest.mark.parametrize("name", ALL_MOVES)
def test_matrix_products_pin_their_precision(name):
    products = re.findall(r"stablehlo\.(?:dot|convolution).*", program(name))
    assert products or name != "sweep"
    assert all("precision = [HIGHEST, HIGHEST]" in product for product in products)


@pytest.mark.parametrize("name", ALL_MOVES)
def test_nothing_calls_the_host(name):
    assert not re.findall(r"stablehlo\.(?:infeed|outfeed|send|recv)|@\w*callback", program(name))


def constant(value):
    made = value.owner
    if isinstance(made, ir.Block):
        return None
    if made.operation.name == "stablehlo.case" and len(made.regions) == 1:
        # A choice by platform, of which one branch is left.
        *_, returned = made.regions[0].blocks[0].operations
        return constant(returned.operands[0])
    is_constant = made.operation.name == "stablehlo.constant"
    return np.array(made.attributes["value"]).item() if is_constant else None


def loop_bounds(text):
    """For each loop, the constant that its counter runs up to, or None if it has none."""
    bounds = []

    def visit(operation):
        if operation.name == "func.func" and "chlo." in str(operation.attributes["sym_name"]):
            return ir.WalkResult.SKIP
        if operation.name == "stablehlo.while":
            *_, comparison, _ = operation.regions[0].blocks[0].operations
            bound = comparison.operands[1]
            if isinstance(bound.owner, ir.Block):
                bound = operation.operands[ir.BlockArgument(bound).arg_number]
            bounds.append(constant(bound))
        return ir.WalkResult.ADVANCE

    with mlir.make_ir_context():
        ir.Module.parse(text).operation.walk(visit, ir.WalkOrder.PRE_ORDER)
    return bounds


def test_the_sweep_runs_a_fixed_number_of_batches_and_sorts_nothing():
    assert loop_bounds(program("sweep")) == [64]
    assert "stablehlo.sort" not in program("sweep")
    assert None in loop_bounds(program("merge_alike", "cpu"))
