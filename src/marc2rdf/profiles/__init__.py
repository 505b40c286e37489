"""Reading the files in mappings/, and a user's own: TOML and tables go in, and checked settings come out.

Read `profile.py` first. It lays a profile's files over each other, and picks a profile for a record.
The rules in those files are built by `mapping/rulebook.py`, and the checks by `checks/`.
"""
