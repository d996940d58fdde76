"""How code runs, for the solver and the image package alike: kernels, networks, threads and forks."""
