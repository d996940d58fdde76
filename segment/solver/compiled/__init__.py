"""The same algorithm, tuned: the search for chains, both phases, and the layout of their arrays."""
