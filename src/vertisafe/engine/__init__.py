"""Decides, for every closure time, whether a closure's tables fit the pads."""
