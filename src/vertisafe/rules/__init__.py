"""The model's rules: from a schedule and a closure to the flat tables that the engine sweeps."""
