"""No test writes to the home folder. With ASKTELL_NO_SKIPS set, as in CI, none may skip."""

import compileall
import os

import pytest


def pytest_configure(config):
    """Tests start hundreds of processes. With PYTHONDONTWRITEBYTECODE, each would compile anew."""
    for package in ("asktell", "bridge", "problems"):
        compileall.compile_dir(config.rootpath / package, quiet=2)


@pytest.fixture(autouse=True, scope="session")
def _private_spool(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
        yield


def _refuse_skip(report):
    if os.environ.get("ASKTELL_NO_SKIPS") and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome = "failed"
        report.longrepr = f"ASKTELL_NO_SKIPS is set, so this may not skip. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _refuse_skip((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _refuse_skip((yield))
