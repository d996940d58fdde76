"""From pictures and marks to evidence and weights, and from masks to cut-outs. Nothing here solves.

Each folder is one source of evidence.
"""
