"""Writes what `check.py` checks: the day as it was told, and the orders for each closure."""
