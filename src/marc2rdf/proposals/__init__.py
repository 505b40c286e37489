"""Proposals: finding likely work, showing it to a person, and carrying out and keeping the verdict.

A proposal is a stored intent (`catalogue/proposals.py`), which its kind plans anew whenever it is shown or accepted.
Read `kind.py` first, then `doubles.py` as an example of one. `proposing.py` is the `propose` command, `review.py`
and `deciding.py` are `review`, and `sheets.py` and `display.py` write what it shows.
"""
