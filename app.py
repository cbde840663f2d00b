"""The nccrb dashboard: `python app.py` on a desk, `gunicorn app:server` in production."""

import argparse
import errno
import gc
import logging
import mimetypes
import socket
import sys
from pathlib import Path

import waitress
from dash import Dash
from flask import Flask
from threadpoolctl import threadpool_limits

from callbacks import at_rest, pattern_files, serving, uploads
from callbacks.fast_lane import api
from callbacks.scheduling import scheduler
from callbacks.serving import MAX_REQUEST_BYTES
from layouts.shell import index, shell
from nccrb_core.multiprecision import set_piece_hook
from nccrb_core.studies.lessons.catalogue import CHAPTERS

__all__ = ["app", "main", "server"]


def build_app(flask: Flask) -> Dash:
    # The matrices are small and requests run side by side: BLAS threads only get in the way.
    threadpool_limits(1)
    set_piece_hook(scheduler.pause_after_slice)
    # The Windows registry may call scripts plain text, which browsers refuse as modules.
    mimetypes.add_type("text/javascript", ".js")
    dash = Dash(
        __name__,
        server=flask,  # type: ignore[arg-type]
        title="nccrb: how accurate can this array be?",
        update_title=None,
        assets_folder=str(Path(__file__).with_name("assets")),
        assets_path_ignore=["^js$"],
        compress=True,
        health_endpoint="healthz",
        enable_mcp=False,
    )
    dash.index_string = index(dash.get_asset_url(""))
    dash.layout = shell(CHAPTERS, dash.get_relative_path("/manual/guide.md"))
    # The components must be registered before Dash draws the layout.
    script = dash.get_asset_url("js/main.js")
    start = f'import("{script}").then(({{ hooks }}) => new DashRenderer(hooks));'
    dash.renderer = f'if (document.getElementById("too-old").hidden) {start}'
    prefix = f"{dash.config.routes_pathname_prefix}api"
    flask.register_blueprint(api, url_prefix=prefix)
    flask.register_blueprint(pattern_files.api, url_prefix=f"{prefix}/patterns")
    at_rest.register(dash)
    uploads.register(dash)
    serving.register(dash, flask, Path(__file__).with_name("docs"))
    # What exists by now lives for good, and the collector need not walk it during a request.
    gc.freeze()
    return dash


server = serving.new_server()
app = build_app(server)


def main() -> None:
    parser = argparse.ArgumentParser(prog="nccrb", description="Start the nccrb dashboard.")
    parser.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    parser.add_argument("--port", type=int, default=8050, help="default: %(default)s")
    options = parser.parse_args()
    if not 0 <= options.port <= 65535:
        parser.error("--port must be from 0 to 65535")
    listener = _listen(options.host, options.port)
    host = f"[{options.host}]" if ":" in options.host else options.host
    url = f"http://{host}:{listener.getsockname()[1]}{app.config.routes_pathname_prefix}"
    print(f"nccrb is at {url} (Ctrl+C stops it)", flush=True)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    waitress.serve(
        server, sockets=[listener], threads=8, max_request_body_size=2 * MAX_REQUEST_BYTES
    )


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            sys.exit(
                f"Port {port} is already in use, perhaps by another nccrb. "
                "Stop that program, or choose another port with --port."
            )
        sys.exit(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Check --host and --port."
        )


if __name__ == "__main__":
    main()
