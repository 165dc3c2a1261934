"""The web server. It is for one user at this machine, and keeps other sites in their browser out.

It listens on loopback only. A site could still reach it by pointing its own name at that address,
so the request's host must be one of ours. And a site could post to it, so a request must carry
JSON, which browsers let only the page itself send.
"""

import socket
import threading
from collections.abc import Callable
from importlib import resources
from typing import Any, TypeVar

import flask
from pydantic import BaseModel, ValidationError
from werkzeug.exceptions import BadRequest, Forbidden, HTTPException
from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from lutgen.explore.forms import Calculation, Click, Picture
from lutgen.explore.pictures import Pictures
from lutgen.explore.results import Calculator

Form = TypeVar("Form", bound=BaseModel)

LOOPBACK = "127.0.0.1"
_LARGEST_REQUEST = 2**16  # Bytes
_FILES = {"page.css": "text/css", "page.js": "text/javascript"}  # No other file is ever served.
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}


def make_app(calculator: Calculator, pictures: Pictures, content: dict[str, Any]) -> flask.Flask:
    """`content` fills the page's template."""
    app = flask.Flask(__name__, static_folder=None, template_folder=None)
    app.config.update(TRUSTED_HOSTS=[LOOPBACK, "localhost"], MAX_CONTENT_LENGTH=_LARGEST_REQUEST)
    app.before_request(_refuse_other_sites)
    app.after_request(_with_headers)
    app.register_error_handler(HTTPException, _plain_error)
    one_at_a_time = threading.Lock()  # An engine and matplotlib's figures are not for threads.

    def serve_text(path: str, text: str, kind: str) -> None:
        app.add_url_rule(path, path, lambda: flask.Response(text, mimetype=kind))

    def serve_form(path: str, shape: type[Form], answer: Callable[[Form], Any]) -> None:
        def view() -> Any:
            try:
                form = shape.model_validate(flask.request.get_json())
                with one_at_a_time:
                    return answer(form)
            except (ValidationError, RecursionError):
                raise BadRequest("the page has sent a form that is too long, or wrong") from None
            except ValueError as error:
                raise BadRequest(str(error)) from None

        app.add_url_rule(path, path, view, methods=["POST"])

    page = app.jinja_env.from_string(_shipped("page.html"))
    serve_text("/", page.render(content), "text/html")
    for name, kind in _FILES.items():
        serve_text(f"/{name}", _shipped(name), kind)
    serve_form("/results", Calculation, calculator.results)
    serve_form("/diagram", Picture, pictures.draw)
    serve_form("/place", Click, pictures.inputs_under)
    return app


def listen(app: flask.Flask, port: int) -> BaseWSGIServer:
    """Return the server, ready for `serve_forever`. Port 0 is any free one.

    Raises:
        OSError: the port cannot be had.
    """
    # Left to bind by itself, werkzeug would print the error and exit.
    with socket.create_server((LOOPBACK, port)) as bound:
        return make_server(
            LOOPBACK, port, app, threaded=True, request_handler=_QuietHandler, fd=bound.fileno()
        )


class _QuietHandler(WSGIRequestHandler):
    def log_request(self, *arguments: Any, **options: Any) -> None:
        """A line for every click would bury the address."""


def _shipped(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text(encoding="utf-8")


def _refuse_other_sites() -> None:
    request = flask.request
    if not request.headers.get("Host"):
        raise BadRequest("the request names no host")
    if request.origin and request.origin != request.host_url.rstrip("/"):
        raise Forbidden("only the page itself may ask")


def _with_headers(response: flask.Response) -> flask.Response:
    response.headers.update(_HEADERS)
    return response


def _plain_error(error: HTTPException) -> tuple[dict[str, Any], int]:
    return {"error": error.description}, error.code or 500
