"""Sets up .venv, then starts the dashboard or checks the code. Needs nothing but Python.

python .ci/launch.py start [--host HOST] [--port PORT]
python .ci/launch.py test [pytest arguments]     every check; add -n 0 for a single process
python .ci/launch.py quick [pytest arguments]    Python's linters and the fast tests
"""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
VARIABLES = {**os.environ, "DENO_NO_UPDATE_CHECK": "1"}
PYTHON_CHECKS = [
    "python -m ruff check .",
    "python -m ruff format --check .",
    "python -m mypy",
    "lint-imports --no-cache",
]
SCRIPT_CHECKS = ["deno lint assets/js", "deno check assets/js/main.js assets/js/support.js"]
# One worker a core. A worker that runs out of tests takes some of another's.
PYTEST = ["-m", "pytest", "-n", "auto", "--maxprocesses", "8", "--dist", "worksteal"]
# Each browser's names on PATH. The first is also that of its Debian package.
BROWSERS = {
    "chromium": ("chromium", "chromium-browser", "google-chrome"),
    "firefox": ("firefox-esr", "firefox"),
}


def python(*arguments: str) -> None:
    if status := subprocess.call([str(PYTHON), *arguments], cwd=ROOT, env=VARIABLES):
        sys.exit(status)


def install(*packages: str) -> None:
    """Install the pinned runtime and `packages`, unless exactly that has been done before."""
    wanted = (ROOT / "requirements.txt").read_bytes() + " ".join(packages).encode()
    stamp = ENVIRONMENT / f"installed-{hashlib.sha256(wanted).hexdigest()[:16]}"
    if not stamp.exists():
        print("Installing into .venv; this takes a minute, once.", flush=True)
        # Over one that `python -m venv` made, this would copy the interpreter onto itself.
        if not (PYTHON.exists() and any(PYTHON.parent.glob("pip*"))):
            venv.create(ENVIRONMENT, with_pip=True)
        # Python compiles a module at its first import, and most are never imported.
        lazily = [] if sys.dont_write_bytecode else ["--no-compile"]
        python("-m", "pip", "install", "--quiet", *lazily, "-r", "requirements.txt", *packages)
        stamp.touch()


def install_test_tools() -> None:
    import tomllib  # not at the top: older Pythons must get as far as the message in main()

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    install(*project["optional-dependencies"]["test"])


def lint(checks: list[str]) -> None:
    """Runs the checks side by side, and prints each one's output in one piece."""

    def outcome(check: str) -> subprocess.CompletedProcess[bytes]:
        program, *arguments = check.split()
        return subprocess.run(
            [str(PYTHON.with_stem(program)), *arguments],
            cwd=ROOT,
            env=VARIABLES,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )

    failed = []
    with ThreadPoolExecutor() as pool:
        for check, result in zip(checks, pool.map(outcome, checks), strict=True):
            sys.stdout.buffer.write(result.stdout)
            sys.stdout.flush()
            if result.returncode:
                failed.append(check)
    if failed:
        sys.exit(f"Failed: {'; '.join(failed)}")


def test(arguments: list[str]) -> None:
    with ThreadPoolExecutor(1) as pool:
        # The system's packages install while pip and the linters run.
        browsers = pool.submit(apt_install_browsers)
        install_test_tools()
        lint(PYTHON_CHECKS + SCRIPT_CHECKS)
        browsers.result()
    for browser in missing_browsers():
        python("-m", "playwright", "install", browser)
    python(*PYTEST, *arguments)


def quick(arguments: list[str]) -> None:
    install_test_tools()
    lint(PYTHON_CHECKS)
    python(*PYTEST, "-q", "-m", "not slow", "--ignore", "tests/browser", *arguments)


def missing_browsers() -> list[str]:
    return [name for name, programs in BROWSERS.items() if not any(map(shutil.which, programs))]


def apt_install_browsers() -> None:
    """Debian's packages, where we may install them: unlike Playwright's, they bring libraries."""
    packages = [BROWSERS[name][0] for name in missing_browsers()]
    if not packages or not shutil.which("apt-get") or os.geteuid() != 0:
        return
    subprocess.call(["apt-get", "update", "-qq"])
    # Of the hundred packages that the browsers recommend, the tests need only the fonts.
    command = ["apt-get", "install", "-y", "-qq", "--no-install-recommends", "fonts-liberation"]
    # One at a time, as a system may have one of the two and not the other.
    for package in packages:
        subprocess.call([*command, package])


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("nccrb needs Python 3.11 or newer.")
    command, *arguments = sys.argv[1:] or [""]
    if command == "start":
        install()
        python("app.py", *arguments)
    elif command == "test":
        test(arguments)
    elif command == "quick":
        quick(arguments)
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
