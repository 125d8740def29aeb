"""Text from another program, made safe for a terminal."""


def terminal_line(text: object) -> str:
    """Text on one line, with control characters spelt out so that a terminal cannot obey them."""
    line = " ".join(part.strip() for part in str(text).splitlines() if part.strip())
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in line)
