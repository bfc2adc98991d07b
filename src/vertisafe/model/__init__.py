"""Networks, schedules, closures and time: immutable, with no I/O."""
