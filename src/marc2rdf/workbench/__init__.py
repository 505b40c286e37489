"""The workbench: an application for staff beside the public one. Its pages call what the commands call.

Read `serving.py` and `app.py` first. `access.py` decides who gets in, and `desk.py` has what all pages share.
"""
