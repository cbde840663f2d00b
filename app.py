"""The nccrb dashboard: `python app.py` on a desk, `gunicorn app:server` in production."""

import argparse
import errno
import logging
import mimetypes
import socket
import sys
from pathlib import Path

import waitress
from dash import Dash
from flask import Flask, Response, abort, request
from threadpoolctl import threadpool_limits

from callbacks.routes import MAX_REQUEST_BYTES, api
from layouts.shell import INDEX, shell

__all__ = ["main", "server"]


def build_server() -> Flask:
    # The matrices are small and requests run side by side: BLAS threads only get in the way.
    threadpool_limits(1)
    # The Windows registry may call scripts plain text, which browsers refuse as modules.
    mimetypes.add_type("text/javascript", ".js")
    flask = Flask(__name__, static_folder=None)
    flask.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    # Higher levels take longer than the view that they compress.
    flask.config.update(COMPRESS_LEVEL=1, COMPRESS_DEFLATE_LEVEL=1, COMPRESS_ZSTD_LEVEL=1)
    flask.register_blueprint(api)
    dash = Dash(
        __name__,
        server=flask,  # type: ignore[arg-type]
        title="nccrb: how accurate can this array be?",
        index_string=INDEX,
        assets_folder=str(Path(__file__).with_name("assets")),
        assets_ignore=r"\.js$",
        compress=True,
        health_endpoint="healthz",
        enable_mcp=False,
    )
    dash.layout = shell()
    # The components must be registered before Dash draws the layout.
    dash.renderer = f'import("{dash.get_asset_url("js/main.js")}").then(() => new DashRenderer());'
    policy = (
        f"default-src 'self'; script-src 'self' {' '.join(dash.csp_hashes())}; "
        "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:"
    )

    @flask.before_request
    def refuse_other_posts() -> None:
        if request.method == "POST" and request.blueprint != api.name:
            abort(404)

    @flask.after_request
    def keep_the_page_at_home(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = policy
        return response

    return flask


server = build_server()


def main() -> None:
    parser = argparse.ArgumentParser(prog="nccrb", description="Start the nccrb dashboard.")
    parser.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    parser.add_argument("--port", type=int, default=8050, help="default: %(default)s")
    options = parser.parse_args()
    if not 0 <= options.port <= 65535:
        parser.error("--port must be from 0 to 65535")
    listener = _listen(options.host, options.port)
    host = f"[{options.host}]" if ":" in options.host else options.host
    print(f"nccrb is at http://{host}:{listener.getsockname()[1]}/ (Ctrl+C stops it)", flush=True)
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
