"""Run the tests on the lowest and on the newest versions that pyproject.toml allows.

    python3 scripts/check_versions.py [lowest | newest] [arguments for pytest]

Each set gets an environment of its own. The lowest versions need the oldest Python that livetree
supports, and the newest may need a newer one: the script looks for both on the PATH.
"""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import environment

_KINDS = ("lowest", "newest")
_PROJECT = tomllib.loads((environment.ROOT / "pyproject.toml").read_text("utf-8"))["project"]
_OLDEST_MINOR = int(_PROJECT["requires-python"].rpartition(".")[2])
#: Past this Python, wordllama has no wheel, and the tests of meaning could not pass.
_NEWEST_MINOR = 13


def lower_bounds() -> dict[str, str]:
    """Return the lowest version of each package that livetree itself needs."""
    bounds = {}
    for requirement in _PROJECT["dependencies"] + _PROJECT["optional-dependencies"]["dask"]:
        if (found := re.match(r"([\w.-]+)(?:\[.*\])?>=([\w.]+)", requirement)) is None:
            sys.exit(f"{requirement} has no lower bound in pyproject.toml.")
        bounds[found[1]] = found[2]
    return bounds


def python_for(kind: str) -> str:
    minors = (
        [_OLDEST_MINOR] if kind == "lowest" else range(_NEWEST_MINOR, sys.version_info.minor, -1)
    )
    for path in filter(None, (shutil.which(f"python3.{minor}") for minor in minors)):
        if not subprocess.run([path, "-c", ""], capture_output=True).returncode:
            return path
    return sys.executable


def prepared(kind: str) -> Path:
    """Make or update the environment, and return its Python."""
    folder = environment.ROOT / f".venv-{kind}"
    python = folder / environment.PYTHON.relative_to(environment.FOLDER)
    if not python.exists():
        subprocess.run([python_for(kind), "-m", "venv", folder], check=True)
    bounds = lower_bounds()
    wanted = [f"{name}=={one}" for name, one in bounds.items()] if kind == "lowest" else [*bounds]
    install = ["pip", "install", "--quiet", "--upgrade", "--editable", f"{environment.ROOT}[test]"]
    if subprocess.run([python, "-m", *install, *wanted]).returncode:
        sys.exit(f"The {kind} versions cannot be installed together; pip says why above.")
    show = (
        "import importlib.metadata as m, sys; "
        "print('Python', sys.version.split()[0], *(f'{n}={m.version(n)}' for n in sys.argv[1:]))"
    )
    subprocess.run([python, "-c", show, *bounds], check=True)
    return python


def passes(kind: str, arguments: list[str]) -> bool:
    print(f"The {kind} versions:", flush=True)
    python = prepared(kind)
    # Kernels that one version of Numba has compiled are of no use to another.
    own = {"NUMBA_CACHE_DIR": str(python.parents[1] / "kernels"), "OPENBLAS_NUM_THREADS": "1"}
    command = [str(python), "-m", "pytest", "-n", "2", "--dist", "loadfile", *arguments]
    return not subprocess.run(command, cwd=environment.ROOT, env=os.environ | own).returncode


if __name__ == "__main__":
    words = sys.argv[1:]
    kinds = [words.pop(0)] if words and words[0] in _KINDS else _KINDS
    environment.require_chromium()
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    failed = [kind for kind in kinds if not passes(kind, words)]
    sys.exit(f"The tests failed on the {' and the '.join(failed)} versions." if failed else 0)
