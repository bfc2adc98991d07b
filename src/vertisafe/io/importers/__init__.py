"""Networks and schedules from other people's files, with everything assumed marked as such."""
