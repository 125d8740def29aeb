"""asktell inside other tools. Each adapter needs the extra of its own name."""
