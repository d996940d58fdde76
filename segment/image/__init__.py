"""From pictures and marks to the terms of an energy, and from masks to cut-outs. Nothing here solves."""
