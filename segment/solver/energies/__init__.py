"""What is minimised: energies on graphs and on grids, and the checks of their costs."""
