"""Each paper's tables, run again and set beside its own figures in docs/papers.md."""
