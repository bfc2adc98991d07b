"""Doubts about input that is valid, but unlikely to be meant."""
