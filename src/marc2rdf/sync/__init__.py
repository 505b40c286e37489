"""Keeping in step with a catalogue that goes on changing.

Think of git: an edited record has a base (as it was loaded), ours and, when a load brings one, theirs.
`three_way.py` merges the three, and knows of no store. `meeting.py` does that for a stored record, and
`arrivals.py` for a whole load. `twins.py` lets a returning new record replace its provisional one, `following.py`
keeps our links true, and `outgoing.py` says what is still to be sent.
"""
