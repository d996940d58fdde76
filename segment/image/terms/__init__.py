"""The terms of a cut, one in each file."""
