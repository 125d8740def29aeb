"""`optimize()`, the executors that it runs on, and its progress display."""
