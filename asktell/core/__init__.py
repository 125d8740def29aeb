"""The plain data that every layer shares: arrays, records, the space, costs and results."""
