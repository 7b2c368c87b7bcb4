"""The shape of the source: what may import what, and where a method's name may be tested."""

import ast
import re
import sys
import tomllib
from functools import cache, partial
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

from engine.methods import METHODS

ROOT = Path(__file__).resolve().parents[1]
#: Each package, and the others that it may import.
PACKAGES = {
    "engine": [],
    "layouts": ["engine"],
    "sample_data": ["engine"],
    "explorer": ["engine", "layouts", "sample_data"],
}
#: A package's modules and sub-packages, from the bottom up. Each may import only from the lines
#: before its own, so no circle can form. An import inside a function counts like any other.
LAYERS = {
    "engine": [
        "arrays errors importing limits private_files progress spreadsheet_text",
        "collection compiled dates frames markup memory parallel spelling temporary",
        "gaps matrix_checks stored_cells",
        "genotypes learned matrix",
        "measured_matrix near_together tree",
        "dataset identical rooting row_reader",
        "cache",
        "copying plugins twins",
        "fitting",
        "metrics",
        "comparing reading",
        "ancestry",
        "aligning methods",
        "grouping loading",
        "explaining simulating tagging",
        "result",
        "opening",
        "assessing building writing",
        "queries",
        "__init__",
    ],
    "layouts": [
        "force_kernels heights level_kernels long_branches spreading ties",
        "drawing",
        "arrangement fans",
        "folding levels to_scale",
        "force_directed time_axis",
        "__init__ table",
        "stars",
    ],
    "explorer": [
        "file_names lasting panel_internals safe_html static_files terminal transfers wording",
        "browser_modules state",
        "saving scene",
        "figures folder_zip opener recovery",
        "exports",
        "arguments views",
        "flags server",
        "commands notebook",
        "cli",
        "__init__ __main__",
    ],
}


@cache
def modules(package):
    """The syntax tree of each file, by its path from the root of the checkout."""
    files = sorted((ROOT / package).rglob("*.py"))
    return {file.relative_to(ROOT): ast.parse(file.read_text(encoding="utf-8")) for file in files}


def imports(package):
    """Each file, with the parts of each dotted name that it imports."""
    for file, syntax in modules(package).items():
        for node in ast.walk(syntax):
            if isinstance(node, ast.Import):
                yield from ((file, alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                start = list(file.parts[: -node.level]) if node.level else []
                start += node.module.split(".") if node.module else []
                yield from ((file, [*start, alias.name]) for alias in node.names)


def unit_of(file):
    return Path(file.parts[1]).stem


@pytest.mark.parametrize("package", LAYERS)
def test_imports_go_down_the_layers(package):
    height = {unit: at for at, line in enumerate(LAYERS[package]) for unit in line.split()}
    assert set(height) == set(map(unit_of, modules(package))), "LAYERS must list every module"
    upward = set()
    for file, (top, *inside) in imports(package):
        target = inside[0] if inside and inside[0] in height else "__init__"
        if top == package and target != unit_of(file) and height[target] >= height[unit_of(file)]:
            upward.add(f"{file} imports {package}.{target}")
    assert not upward


@pytest.mark.parametrize("package", PACKAGES)
def test_packages_import_one_way_and_only_the_explorer_has_a_page(package):
    barred = set(PACKAGES) - {package, *PACKAGES[package]} | {"tests", "benchmarks", "scripts"}
    if package != "explorer":
        barred |= {"panel", "bokeh"}
    assert not {f"{file} imports {top}" for file, (top, *_) in imports(package) if top in barred}


def test_every_library_that_is_imported_is_declared():
    def plain(requirement):
        return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = set(map(plain, project["dependencies"] + project["optional-dependencies"]["dask"]))
    providers = packages_distributions()
    libraries = {top for package in PACKAGES for _, (top, *_) in imports(package)}
    libraries -= {*PACKAGES, *sys.stdlib_module_names}
    assert {"numpy", "networkx", "tornado"} <= libraries
    assert not {
        one for one in libraries if declared.isdisjoint(map(plain, providers.get(one, [one])))
    }


def test_scipy_is_imported_by_one_thread_at_a_time():
    def scipy_imports(syntax):
        found = (one for one in ast.walk(syntax) if isinstance(one, ast.Import | ast.ImportFrom))
        return {one for one in found if "scipy" in ast.unparse(one)}

    every, locked = {}, set()
    for file, syntax in (item for package in PACKAGES for item in modules(package).items()):
        every |= dict.fromkeys(scipy_imports(syntax), file)
        for node in ast.walk(syntax):
            if isinstance(node, ast.With) and ast.unparse(node.items[0]) == "IMPORT_LOCK":
                locked |= scipy_imports(node)
    assert locked and not [f"{every[one]}:{one.lineno}" for one in every.keys() - locked]


def compared_texts(syntax):
    """The literal texts that ==, in, match, startswith or endswith tests something against."""
    for node in ast.walk(syntax):
        operands = []
        if isinstance(node, ast.Compare):
            operands = [node.left, *node.comparators]
        elif isinstance(node, ast.MatchValue):
            operands = [node.value]
        elif isinstance(node, ast.Call) and getattr(node.func, "attr", "").endswith("swith"):
            operands = node.args
        for operand in operands:
            for item in getattr(operand, "elts", [operand]):
                if isinstance(item, ast.Constant) and isinstance(item.value, str):
                    yield item


def test_a_methods_name_is_tested_only_in_its_own_module():
    def home(function):
        return (function.func if isinstance(function, partial) else function).__module__

    sample = ast.parse("a == 'mst' or b in ('nj', 'x') or c.startswith('multi-nj')")
    assert {text.value for text in compared_texts(sample)} == {"mst", "nj", "x", "multi-nj"}
    assert not [
        f"{file}:{text.lineno} tests for {text.value}"
        for package in PACKAGES
        for file, syntax in modules(package).items()
        for text in compared_texts(syntax)
        if text.value in METHODS
        and ".".join(file.with_suffix("").parts) != home(METHODS[text.value].function)
    ]
