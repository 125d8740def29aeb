"""A study in memory: its ledger and scheduler, checks on input, and what an algorithm sees."""
