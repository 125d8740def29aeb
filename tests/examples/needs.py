"""Skips a test whose system packages are missing, and names them."""

import shutil
import subprocess

import pytest


def need(packages, *probe):
    """Skip unless the command `probe` succeeds."""
    if not shutil.which(probe[0]) or subprocess.run(probe, capture_output=True).returncode:
        pytest.skip(f"needs the system packages {packages}")
