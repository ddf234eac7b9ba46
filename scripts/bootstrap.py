"""Make the project's virtual environment on first use. Needs only the standard library."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
WHEELS = ROOT / "wheels"


def ensure_installed(extra: str = "") -> None:
    """Install the project, with an optional extra, unless this version is installed already."""
    if sys.version_info < (3, 11):  # noqa: UP036 - this runs before any packaging check can
        sys.exit("navsurvey needs Python 3.11 or later; this is " + sys.version.split()[0] + ".")
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = VENV / f"installed-{extra or 'run'}"
    installed_before = PYTHON.exists() and stamp.exists()
    if installed_before and stamp.read_text(encoding="ascii") == wanted:
        return
    print("Installing navsurvey into .venv; this happens once.", file=sys.stderr)
    if _install(extra):
        for done in {stamp, VENV / "installed-run"}:
            done.write_text(wanted, encoding="ascii")
    elif installed_before:
        print("The update failed; going on with the packages already installed.", file=sys.stderr)
    else:
        sys.exit(
            "The installation failed; the reason is above. The first start needs a network, "
            "or a folder of wheels: see docs/install.md."
        )


def _install(extra: str) -> bool:
    if not (VENV / "installed-run").exists() or not PYTHON.exists():
        make = [sys.executable, "-m", "venv", "--clear", str(VENV)]
        if subprocess.call(make, stdout=sys.stderr):
            return False
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if WHEELS.is_dir() and not extra:
        pip += ["--no-index", "--find-links", str(WHEELS)]
    target = f".[{extra}]" if extra else "."
    if subprocess.call([*pip, "--editable", target], cwd=ROOT, stdout=sys.stderr):
        return False
    # As pip does for a wheel: it keeps the start quick where Python may not cache byte code itself.
    subprocess.call(
        [str(PYTHON), "-m", "compileall", "-q", "ephemeris", "navsurvey", "tui"], cwd=ROOT, stdout=sys.stderr
    )
    return True


def run_module(module: str, arguments: list[str]) -> None:
    """Hand this process over to `python -m module` in the environment."""
    command = [str(PYTHON), "-P", "-m", module, *arguments]
    os.environ["PYTHONPATH"] = str(ROOT)  # keeps working when the folder has been moved
    if os.name == "nt":  # Windows has no true exec: the shell would take the keyboard back
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)
