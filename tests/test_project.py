"""The package's layers, and the files that must agree with each other."""

import ast
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import ecoepi as ee

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
LAYERS = "errors markup files model papers formats solve steady attractors bifurcation symbolic claims show"


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path.name} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_imports_run_one_way():
    for path in set((ROOT / "ecoepi").rglob("*.py")) - {ROOT / "ecoepi" / "__init__.py"}:
        layer = path.relative_to(ROOT / "ecoepi").parts[0].removesuffix(".py")
        earlier = LAYERS.split()[: LAYERS.split().index(layer)]
        for package, *inner in imports(path):
            if package == "ecoepi":
                assert inner[0] in {layer, *earlier}, f"{path.name} imports {inner[0]}"
            assert layer == "show" or package not in ("matplotlib", "ipywidgets"), f"{path.name} imports {package}"


def test_only_its_own_folder_reads_a_private_field_of_a_model():
    private = [name for name in dir(ee.Model) if re.fullmatch(r"_[a-z].*[a-z]", name)]
    assert private
    for path in (ROOT / "ecoepi").rglob("*.py"):
        reads = re.findall(rf"(?<!self)\.(?:{'|'.join(private)})\b", path.read_text(encoding="utf-8"))
        assert path.parent.name == "model" or not reads, f"{path.name} reads {reads}"


@pytest.mark.parametrize(
    ("use", "unloaded"),
    [
        ("ee", {"sympy", "numba", "matplotlib", "ipywidgets"}),
        ("ee.equilibria(ee.papers.lu)", {"numba", "matplotlib", "ipywidgets"}),
        ("ee.bifurcations(ee.papers.wuhaib, 'q', (0, 1))", {"matplotlib", "ipywidgets"}),
    ],
)
def test_heavy_libraries_load_only_when_needed(use, unloaded):
    script = f"import sys, ecoepi as ee; {use}; print(*sys.modules)"
    assert not unloaded & set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_every_export_loads_and_is_documented():
    interface = (ROOT / "docs" / "interface.md").read_text(encoding="utf-8")
    assert [name for name in ee.__all__ if not getattr(ee, name) or not re.search(rf"\b{name}\b", interface)] == []


def test_conda_and_pip_install_the_same():
    python, pip, *rest = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert sorted(rest) == sorted(PROJECT["dependencies"] + PROJECT["optional-dependencies"]["lab"])
    assert pip == "pip"
    assert python.removeprefix("python=") in Requirement("python" + PROJECT["requires-python"]).specifier


def test_every_dependency_is_pinned():
    pins = [Requirement(line) for line in (ROOT / "constraints.txt").read_text().splitlines()]
    for wanted in map(Requirement, sum(PROJECT["optional-dependencies"].values(), PROJECT["dependencies"])):
        versions = [str(pin.specifier) for pin in pins if pin.name == canonicalize_name(wanted.name)]
        assert versions, f"{wanted.name} is not in constraints.txt"
        assert all(version.removeprefix("==") in wanted.specifier for version in versions)
