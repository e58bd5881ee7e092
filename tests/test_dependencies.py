"""pyproject.toml declares what the code imports. .ci/check-versions tries its lower bounds."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
NEEDED = [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["cluster"]]
DATA_ONLY = {"tzdata"}  # time zones, which Windows lacks


def imported_modules():
    for folder in ("ofmp_core", "dashboard"):
        for path in (ROOT / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.Import):
                    yield from (alias.name.split(".")[0] for alias in node.names)
                elif isinstance(node, ast.ImportFrom) and not node.level:
                    yield node.module.split(".")[0]


def test_what_is_imported_and_what_is_declared_are_the_same():
    others = set(imported_modules()) - sys.stdlib_module_names - {"ofmp_core", "ofmp_dashboard"}
    homes = packages_distributions()
    imported = {canonicalize_name(homes.get(module, [module])[0]) for module in others}
    assert imported | DATA_ONLY == {canonicalize_name(Requirement(line).name) for line in NEEDED}


def test_every_dependency_has_a_lowest_version():
    assert [line for line in NEEDED if ">=" not in line] == []


def test_no_newer_python_is_refused():
    accepted = SpecifierSet(PROJECT["requires-python"])
    assert list(accepted.filter(["3.10", "3.11", "3.14", "3.16"])) == ["3.11", "3.14", "3.16"]
