"""Studies on disk: study.toml, and the earlier results that one starts from."""
