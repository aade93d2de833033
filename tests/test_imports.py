"""The three engines check each other, which works only while they share no code."""

import ast
import subprocess
import sys

import pytest

ENGINES = {"prediction", "design", "algebra"}


def test_importing_the_package_loads_neither_sympy_nor_matplotlib():
    code = "import sys, superpop; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "superpop.prediction" in loaded
    assert {"sympy", "matplotlib"}.isdisjoint(loaded)


@pytest.mark.parametrize("engine", sorted(ENGINES))
def test_no_engine_imports_another(engine, pytestconfig):
    imported = set()
    for path in (pytestconfig.rootpath / "superpop" / engine).glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [getattr(node, "module", None), *(a.name for a in node.names)]
                imported.update(part for n in names if n for part in n.split("."))
    assert "numpy" in imported
    assert imported.isdisjoint(ENGINES - {engine})
