"""From unsafe to safe: more pads, later departures, or a schedule built safe from the start."""
