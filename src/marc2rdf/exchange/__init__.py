"""Harvest, publish and push."""
