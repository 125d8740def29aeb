"""The release number, written into every study file."""

VERSION = "0.1.0"
