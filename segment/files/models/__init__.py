"""Energies in other solvers' formats: UAI and DIMACS."""
