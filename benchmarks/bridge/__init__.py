"""What the bridge costs, beside its peers in the same run. Rewrites the tables of docs/speed.md."""
