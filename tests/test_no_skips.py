import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    "module",
    [
        "@pytest.mark.skip(reason='needs a solver')\ndef test_solver(): ...",
        "pytest.importorskip('absent', reason='needs a solver')",
    ],
)
def test_in_ci_a_skip_is_a_failure(tmp_path, module):
    shutil.copy(Path(__file__).with_name("conftest.py"), tmp_path)
    (tmp_path / "test_it.py").write_text(f"import pytest\n{module}\n")
    env = os.environ | {"ASKTELL_NO_SKIPS": "1", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    result = subprocess.run(
        [sys.executable, "-m", "pytest"], cwd=tmp_path, env=env, capture_output=True, text=True
    )
    assert result.returncode in (pytest.ExitCode.TESTS_FAILED, pytest.ExitCode.INTERRUPTED)
    assert "may not skip. Skipped: needs a solver" in result.stdout
