"""Which points share a basin, and which are the bottom of one, from history alone."""
