"""How the server behaves beside the app: its limits, its policy, compression and the manual."""

from functools import cache
from pathlib import Path
from typing import Any

from dash import Dash
from dash.exceptions import DependencyException
from dash.fingerprint import check_fingerprint
from flask import Flask, Request, Response, abort, jsonify, redirect, request
from werkzeug.exceptions import RequestEntityTooLarge

from callbacks.dash_requests import is_well_formed
from layouts.manual import manual_page
from nccrb_core.caching import cached_property
from nccrb_core.state.screening import parse_json

MAX_REQUEST_BYTES = 8_000_000
MAX_REQUEST_VALUES = 1_000_000  # a request for an export holds up to three documents
FIRST_PAGES = ("guide.md", "worked-example.md", "files.md", "mathematics.md", "api.md")


class LibraryCache:
    """Keeps Dash's and Plotly's scripts compressed, and nothing else."""

    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}

    def get(self, key: str) -> bytes | None:
        return self.files.get(key)

    def set(self, key: str, content: bytes) -> None:
        if not key.endswith(";"):
            self.files[key] = content


class CountedRequest(Request):
    """Parses its JSON once, within the limit, for the check and for Dash alike."""

    @cached_property
    def content(self) -> Any:
        return parse_json(self.get_data(), MAX_REQUEST_VALUES)

    def get_json(self, force: bool = False, silent: bool = False, cache: bool = True) -> Any:
        try:
            return self.content
        except ValueError:
            return None if silent else abort(400)


def _library_file(asked: Request) -> str:
    _, suite, path = asked.path.partition("/_dash-component-suites/")
    whole = suite and asked.view_args and "package_name" in asked.view_args
    return str(check_fingerprint(path)[0]) if whole else ""


def new_server() -> Flask:
    flask = Flask(__name__, static_folder=None)
    flask.request_class = CountedRequest
    flask.config.update(
        MAX_CONTENT_LENGTH=MAX_REQUEST_BYTES,
        # Higher levels take longer than the view that they compress.
        COMPRESS_LEVEL=1,
        COMPRESS_DEFLATE_LEVEL=1,
        COMPRESS_ZSTD_LEVEL=1,
        COMPRESS_CACHE_BACKEND=LibraryCache,
        COMPRESS_CACHE_KEY=_library_file,
    )

    # Flask runs these in reverse order, so this one comes after the compression that Dash adds.
    @flask.after_request
    def answer_to_the_compressed_etag(response: Response) -> Response:
        is_asset = (request.endpoint or "").endswith(".static") and response.status_code == 200
        if is_asset and response.content_encoding:
            response.make_conditional(request)
        return response

    return flask


def register(app: Dash, flask: Flask, docs: Path) -> None:
    prefix = app.config.routes_pathname_prefix

    @cache
    def policy(inline_scripts: int) -> str:
        """Made anew when a developer adds a clientside callback."""
        return (
            f"default-src 'self'; script-src 'self' {' '.join(app.csp_hashes())}; "
            "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:"
        )

    @flask.after_request
    def add_content_security_policy(response: Response) -> Response:
        response.headers["Content-Security-Policy"] = policy(len(app.callback_map))
        return response

    @flask.before_request
    def refuse_what_no_callback_takes() -> None:
        if request.path == f"{prefix}_dash-update-component" and request.method == "POST":
            # Dash would unpack a compressed request far past the limit.
            if request.content_encoding or not request.is_json:
                abort(400)
            if not is_well_formed(app, request.get_json()):
                abort(400)

    @flask.errorhandler(DependencyException)
    def refuse_unknown_library_file(_: DependencyException) -> tuple[str, int]:
        return "There is no such file.", 404

    @flask.errorhandler(RequestEntityTooLarge)
    def refuse_size(_: RequestEntityTooLarge) -> tuple[Response, int]:
        return jsonify(refusal=f"A request may hold at most {MAX_REQUEST_BYTES // 10**6} MB."), 413

    if prefix != "/":  # a container's health check knows no prefix
        flask.add_url_rule("/healthz", "health", app.serve_health)

    names = dict.fromkeys([*FIRST_PAGES, *sorted(path.name for path in docs.glob("*.md"))])
    pages = {name: (docs / name).read_text(encoding="utf-8") for name in names}

    @flask.get(f"{prefix}manual/", defaults={"name": ""})
    @flask.get(f"{prefix}manual/<name>")
    def manual(name: str) -> Any:
        if name not in pages:
            return redirect(app.get_relative_path(f"/manual/{FIRST_PAGES[0]}"))
        return manual_page(name, pages, app.get_relative_path("/"), app.get_asset_url(""))
