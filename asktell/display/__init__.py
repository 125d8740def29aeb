"""Studies and optima as text and HTML, made from plain data."""
