"""Cataloguing rules, shapes and round-trip reports."""
