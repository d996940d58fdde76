"""Minimises binary energies, and knows no pictures and no files.

At its top are the ways in and what they return: `solve`, the solution, `trace`, `verify`, `max_product`.
"""
