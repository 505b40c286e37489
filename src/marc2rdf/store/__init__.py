"""Generations, queries and search."""
