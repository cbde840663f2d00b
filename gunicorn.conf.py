"""Production settings. gunicorn finds them in a checkout; a wheel has them as nccrb.production."""

import os
import random
import threading
from typing import Any

wsgi_app = "app:server"
# Hosts that set PORT reach the server from outside. --bind overrides this.
bind = f"0.0.0.0:{os.environ['PORT']}" if os.environ.get("PORT") else "127.0.0.1:8050"
# Two a core: a connection stays with its worker, so a single one a core gets uneven loads.
workers = int(os.environ.get("WEB_CONCURRENCY", "4"))
# Threads keep connections alive, and let a slider's request pass a slower one.
worker_class = "gthread"
threads = 4
keepalive = 30
graceful_timeout = 5
preload_app = True
control_socket_disable = True


_at_work: set[int] = set()


def pre_request(worker: Any, request: Any) -> None:
    """A busy worker ends a connection now and then: its client comes back to an idle one."""
    if _at_work and random.random() < 0.15:
        request.force_close()
    _at_work.add(threading.get_ident())


def post_request(worker: Any, request: Any, environ: Any, response: Any) -> None:
    _at_work.discard(threading.get_ident())
