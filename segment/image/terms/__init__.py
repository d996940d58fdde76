"""The terms of a cut, each in a file with its tuned numbers. `tasks/models.py` lists each model's.

`evidence.py` says what a term is. `change` and `strays` also hold the rules that revise a cut.
"""
