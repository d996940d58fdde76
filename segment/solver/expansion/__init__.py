"""Several labels, by alpha-expansion: the checked problem, its compiled moves, and the loop over them."""
