"""The benchmark against peers on real networks, which writes the tables of docs/results.md."""
