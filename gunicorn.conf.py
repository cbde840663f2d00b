"""Production settings, which gunicorn reads from the folder it starts in."""

import os

workers = int(os.environ.get("WEB_CONCURRENCY", "2"))
# Threads keep connections alive, and let a slider's request pass a slower one.
worker_class = "gthread"
threads = 4
keepalive = 30
graceful_timeout = 5
preload_app = True
control_socket_disable = True
