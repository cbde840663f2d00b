"""Sets up .venv, then starts the dashboard or runs every check. Needs nothing but Python.

python .ci/launch.py start [--host HOST] [--port PORT]
python .ci/launch.py test [pytest arguments]
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run(program: str, *arguments: str) -> None:
    """One of the environment's programs."""
    path = PYTHON.with_stem(program)
    environment = os.environ | {"DENO_NO_UPDATE_CHECK": "1"}
    if status := subprocess.call([str(path), *arguments], cwd=ROOT, env=environment):
        sys.exit(status)


def python(*arguments: str) -> None:
    run("python", *arguments)


def install(*packages: str) -> None:
    """Install the pinned runtime and `packages`, unless exactly that has been done before."""
    wanted = (ROOT / "requirements.txt").read_bytes() + " ".join(packages).encode()
    stamp = ENVIRONMENT / f"installed-{hashlib.sha256(wanted).hexdigest()[:16]}"
    if not stamp.exists():
        print("Installing into .venv; this takes a minute, once.", flush=True)
        # Over one that `python -m venv` made, this would copy the interpreter onto itself.
        if not (PYTHON.exists() and any(PYTHON.parent.glob("pip*"))):
            venv.create(ENVIRONMENT, with_pip=True)
        python("-m", "pip", "install", "--quiet", "-r", "requirements.txt", *packages)
        stamp.touch()


def test(arguments: list[str]) -> None:
    import tomllib  # not at the top: older Pythons must get as far as the message in main()

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    install(*project["optional-dependencies"]["test"])
    if not any(map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))):
        install_chromium()
    if not any(map(shutil.which, ("firefox-esr", "firefox"))):
        install_firefox()
    python("-m", "ruff", "check", ".")
    python("-m", "ruff", "format", "--check", ".")
    python("-m", "mypy")
    run("lint-imports", "--no-cache")
    run("deno", "lint", "assets/js")
    run("deno", "check", "assets/js/main.js", "assets/js/support.js")
    python("-m", "pytest", *arguments)


def install_chromium() -> None:
    """Debian's package where we may install it, as it brings its libraries; else Playwright's."""
    if not apt_install("chromium"):
        python("-m", "playwright", "install", "chromium")


def install_firefox() -> None:
    if not apt_install("firefox-esr"):
        python("-m", "playwright", "install", "firefox")


def apt_install(package: str) -> bool:
    if not shutil.which("apt-get") or os.geteuid() != 0:
        return False
    subprocess.call(["apt-get", "update", "-qq"])
    return subprocess.call(["apt-get", "install", "-y", "-qq", package]) == 0


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("nccrb needs Python 3.11 or newer.")
    command, *arguments = sys.argv[1:] or [""]
    if command == "start":
        install()
        python("app.py", *arguments)
    elif command == "test":
        test(arguments)
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
