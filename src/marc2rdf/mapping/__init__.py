"""Profiles; one record to statements, and back. Reads no file but the profiles."""
