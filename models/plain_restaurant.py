"""The generating processes, a customer at a time, sharing no code with the package."""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from functools import partial
from itertools import count
from typing import Any

Edge = tuple[int, int, int, int, int]

# The constants of our additions to the paper's model, as docs/models.md gives them.
CONSTANTS = {"tau_spread": 2.0, "evenness_spread": 3.0, "level_concentration": 3.0}


class Restaurant:
    """A Chinese restaurant whose new tables order their dish from `menu`."""

    def __init__(
        self, rng: random.Random, concentration: float, menu: Callable, discount: float = 0
    ) -> None:
        self.rng, self.concentration, self.menu, self.discount = rng, concentration, menu, discount
        self.dishes: list[Hashable] = []
        self.customers: list[int] = []

    def __call__(self) -> Hashable:
        weights = [size - self.discount for size in self.customers]
        weights.append(self.concentration + self.discount * len(weights))
        [table] = self.rng.choices(range(len(weights)), weights)
        if table == len(self.dishes):
            self.dishes.append(self.menu())
            self.customers.append(0)
        self.customers[table] += 1
        return self.dishes[table]


def plain_edges(
    rng: random.Random, model: str, num_edges: int, options: Mapping[str, Any]
) -> list[Edge]:
    """Source, target, sender block, receiver block and level of each edge of an MDND or NDMDND.

    A concentration is a number, or the shape and rate of its prior.
    """
    options = CONSTANTS | dict(options)
    restaurant = partial(Restaurant, rng)
    adaptive, separate = options.get("node_prior") == "adaptive", options.get("separate_roles")
    new_block, new_node = count().__next__, count().__next__

    def value(name: str) -> float:
        given = options[name]
        return rng.gammavariate(given[0], 1 / given[1]) if isinstance(given, tuple) else given

    def popularity() -> Restaurant:
        drawn = 1 - rng.lognormvariate(0, options["evenness_spread"]) if adaptive else 0
        discount = options.get("discount", drawn)
        strength = value("gamma_node") * (1 - discount)
        if discount < 0:
            strength = -discount * math.ceil(strength / -discount)
        return restaurant(strength, new_node, discount)

    def members(nodes: Restaurant) -> dict[Hashable, Restaurant]:
        spread = options["tau_spread"] * adaptive
        return defaultdict(lambda: restaurant(tau_node * rng.lognormvariate(0, spread), nodes))

    gamma_block, tau_node = value("gamma_block"), value("tau_node")
    blocks, nodes = [restaurant(gamma_block, new_block)] * 2, [popularity()] * 2
    if model == "ndmdnd":
        if separate:
            blocks[1], nodes[1] = restaurant(gamma_block, new_block), popularity()
        tau_block = value("tau_block")
        senders, receivers = (restaurant(tau_block, each) for each in blocks)
        pairs = restaurant(value("tau_pair"), lambda: (senders(), receivers()))
    sources = members(nodes[0])
    targets = members(nodes[1]) if separate else sources
    shares = options.get("level_shares", [1])
    levels = defaultdict(
        lambda: restaurant(
            options["level_concentration"], lambda: rng.choices(range(len(shares)), shares)[0]
        )
    )
    edges = []
    for _ in range(num_edges):
        sender, receiver = pairs() if model == "ndmdnd" else [blocks[0]()] * 2
        level = levels[sender, receiver]()
        edges.append((sources[sender](), targets[receiver](), sender, receiver, level))
    return edges
