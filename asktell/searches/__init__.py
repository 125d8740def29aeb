"""Resumable local searches: small records, each with its own `ask` and `tell`."""
