"""Where chains run: devices, shards and hosts."""
