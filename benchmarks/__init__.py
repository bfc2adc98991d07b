"""`make bench`: see docs/performance.md for the method."""
