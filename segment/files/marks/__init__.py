"""Marks made elsewhere: seeds in any of their usual forms, and tables of boxes."""
