"""Energies from UAI and DIMACS files. Private: import `read_model` from `segment.files`."""
