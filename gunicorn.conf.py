"""Production settings, which gunicorn reads from the folder it starts in."""

import os
import random
from typing import Any

# Two a core: a connection stays with its worker, so a single one a core gets uneven loads.
workers = int(os.environ.get("WEB_CONCURRENCY", "4"))
# Threads keep connections alive, and let a slider's request pass a slower one.
worker_class = "gthread"
threads = 4
keepalive = 30
graceful_timeout = 5
preload_app = True
control_socket_disable = True


def pre_request(worker: Any, request: Any) -> None:
    """End a connection now and then: its client comes back to whichever worker is idle."""
    if random.random() < 0.1:
        request.force_close()
