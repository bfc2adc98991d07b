"""GTFS Schedule feeds. `trips` reads what runs, `timing` fits links to it, `convert` joins them."""
