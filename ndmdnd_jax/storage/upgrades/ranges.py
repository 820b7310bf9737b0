"""Version 3 kept only how much larger than its weight each stake may be."""

import xarray as xr


def with_ranges(network: xr.Dataset) -> xr.Dataset:
    if "leeway" not in network:
        return network
    least = network["weight"].fillna(0)
    return network.assign(least=least, most=least + network["leeway"])
