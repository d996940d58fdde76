"""How code runs, for the solver and the image package alike: compiled kernels, their cache, and threads."""
