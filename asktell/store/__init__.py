"""The study file: its format, its one writer, its readers, and the codec for state."""
