"""Labelled sets. Every reader gives the model in `model.py`, and every writer takes it."""
