"""The package imports its names on first use, and that must not show."""

import ast
import subprocess
import sys
from pathlib import Path

import asktell


def test_every_name_is_there_in_a_fresh_process():
    program = (
        "import asktell\n"
        "assert {'Atlas', 'Outcome', 'optimize'} <= set(dir(asktell))\n"
        "from asktell import *\n"
        "assert all(globals()[name] is getattr(asktell, name) for name in asktell.__all__)\n"
        "assert asktell.algorithms.DELG is DELG is ALGORITHMS['delg']\n"
        "assert asktell.__version__[0].isdigit() and not hasattr(asktell, 'Atlass')"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_type_checkers_see_the_same_names():
    nodes = ast.walk(ast.parse(Path(asktell.__file__).read_text()))
    typed = {node.asname for node in nodes if isinstance(node, ast.alias) and node.asname}
    assert typed - {"algorithms"} == set(asktell.__all__) - set(asktell.algorithms.__all__)
