"""Clausula against its peers, and against itself at other sizes. `benches/run` starts it."""
