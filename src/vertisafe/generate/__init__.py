"""Seeded networks and feasible schedules, for trials and benchmarks."""
