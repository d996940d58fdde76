"""Energies and the APMP solver. Knows no pictures. Private: import the names from `segment`."""
