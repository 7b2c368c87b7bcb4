"""The project's own virtual environment, made and filled on first use. Standard library only."""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / ".venv"
PYTHON = FOLDER / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def prepare(extra: str = "") -> None:
    """Install livetree, with one extra if named, unless it is there and up to date."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("livetree needs Python 3.11 or newer.")
    stamp = FOLDER / f"installed-{extra or 'base'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing what livetree needs into .venv. This happens once.", file=sys.stderr)
    if not PYTHON.exists():
        try:
            venv.create(FOLDER, with_pip=True, symlinks=os.name != "nt")
        except (subprocess.CalledProcessError, SystemExit):
            shutil.rmtree(FOLDER, ignore_errors=True)
            sys.exit("This Python cannot make a virtual environment: install python3-venv.")
    target = f"{ROOT}[{extra}]" if extra else str(ROOT)
    install = [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", target]
    if subprocess.run(install, stdout=sys.stderr, check=False).returncode:
        sys.exit("The installation failed; pip says why above.")
    # pip compiles what it copies, but this checkout is used in place.
    packages = [str(ROOT / name) for name in ("engine", "layouts", "explorer", "sample_data")]
    subprocess.run([str(PYTHON), "-m", "compileall", "-qq", *packages], check=False)
    stamp.write_text(wanted)


def require_program(names: list[str], debian_package: str, preferred: str = "") -> None:
    """Install a program with apt if none of `names` is on the PATH: `preferred`, if apt has it."""
    if any(map(shutil.which, names)):
        return
    if not shutil.which("apt-get"):
        sys.exit(f"Install {debian_package} and put it on the PATH, then run this again.")
    print(f"Installing {debian_package}.", file=sys.stderr)
    as_root = [] if os.geteuid() == 0 else ["sudo"]
    apt = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    subprocess.run([*apt, "update"], check=True)
    for package in filter(None, [preferred, debian_package]):
        if not subprocess.run(
            [*apt, "install", "-y", package], stdout=subprocess.DEVNULL
        ).returncode:
            return
    sys.exit(f"Installing {debian_package} failed; apt says why above.")


def require_chromium() -> None:
    if "LIVETREE_CHROMIUM" not in os.environ:
        names = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
        require_program(names, "chromium", preferred=names[0])


def prepare_node() -> None:
    """Install the tools in package.json, unless they are there and up to date."""
    require_program(["node"], "nodejs")
    require_program(["npm"], "npm")
    stamp = ROOT / "node_modules" / ".installed"
    wanted = hashlib.sha256((ROOT / "package.json").read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing the tools that check the browser code into node_modules.", file=sys.stderr)
    # On Windows npm is a batch file, which is found only by its full name.
    install = [shutil.which("npm") or "npm", "install", "--no-audit", "--no-fund"]
    if subprocess.run(install, cwd=ROOT, stdout=sys.stderr, check=False).returncode:
        sys.exit("The installation failed; npm says why above.")
    stamp.write_text(wanted)


def run_module(*arguments: str) -> None:
    """Become `python -m ...` in the environment, so that signals reach it."""
    command = [str(PYTHON), "-m", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    try:
        sys.exit(subprocess.call(command))
    except KeyboardInterrupt:
        sys.exit(130)
