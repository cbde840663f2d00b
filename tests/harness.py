"""A real server and a real browser, for the browser tests and the benchmarks."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
import weakref
from pathlib import Path

ROOT = Path(__file__).parents[1]
GUNICORN = [sys.executable, "-m", "gunicorn", "app:server", "--bind", "127.0.0.1:{port}"]
# A browser's idle connections would make each stop wait out the whole grace period.
GUNICORN += ["--graceful-timeout", "1"]
DESKTOP = [sys.executable, "app.py", "--port", "{port}"]
PRODUCTION = DESKTOP if os.name == "nt" else GUNICORN


class Server:
    def __init__(self, command=PRODUCTION, folder=ROOT, environment=None):
        self.port = self._reserve_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.command = [part.replace("{port}", str(self.port)) for part in command]
        self.folder, self.environment = folder, environment

    def _reserve_port(self):
        """A free port, which tests in other processes are not given while this server is down."""
        holder = socket.socket()
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        port = holder.getsockname()[1]
        # Only Linux lets a server listen on a port to which another socket is bound.
        if sys.platform == "linux":
            weakref.finalize(self, holder.close)
        else:
            holder.close()
        return port

    def start(self):
        self.process = subprocess.Popen(self.command, cwd=self.folder, env=self.environment)
        deadline = time.monotonic() + 60
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                self.get("/healthz")
                return self
            except OSError:
                time.sleep(0.1)
        self.process.kill()
        raise RuntimeError(f"the server did not start: {self.command}")

    def stop(self):
        self.process.terminate()
        self.process.wait(30)

    def get(self, path, body=None):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        headers = {"Content-Type": "application/json"} if body else {}
        request = urllib.request.Request(self.url + path, body, headers)
        with direct.open(request, timeout=60) as response:
            return response.read()

    def post(self, path, content):
        return self.get(path, json.dumps(content).encode())

    __enter__ = start

    def __exit__(self, *_):
        self.stop()


def chromium_options():
    """The browser on PATH, or else Playwright's own."""
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    return {"executable_path": next(found, None), "args": ["--disable-quic"]}
