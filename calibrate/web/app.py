"""The page's application: its templates, its language, and how a fault reaches the user."""

from collections.abc import Iterable
from contextlib import ExitStack
from importlib.resources import files
from pathlib import Path
from threading import Thread
from typing import Any

from flask import Flask, Response, g, request, send_file
from jinja2 import StrictUndefined
from werkzeug.exceptions import NotFound, RequestEntityTooLarge

from calibrate import FitError, InputError, in_language
from calibrate.core import limits
from calibrate.core.language import LANGUAGES, language
from calibrate.core.language import gettext as _
from calibrate.core.lists import spans
from calibrate.core.messages import collecting_warnings
from calibrate.core.numbers import count
from calibrate.core.spelling import naming_flags
from calibrate.core.terms import reworded
from calibrate.web import charts, impact, numbers, wording
from calibrate.web.answers import warm_up
from calibrate.web.form import Form
from calibrate.web.guards import guard
from calibrate.web.levers import LEVERS
from calibrate.web.routes import Server, routes, server
from calibrate.web.shelf import Shelf

Refusal = tuple[dict[str, str], int]


def create_app(folder: Path, port: int) -> Flask:
    """The page for this port, keeping its files in the folder."""
    app, warming = Flask(__package__), Thread(target=warm_up, daemon=True)
    app.extensions["calibrate"] = Server(Shelf(folder), warming)
    guard(app, port)
    app.register_blueprint(routes)
    app.add_url_rule("/plotly.js", view_func=_plotly)
    app.before_request(_begin)
    app.teardown_request(lambda _error: g.get("context", ExitStack()).close())
    for kind in (InputError, FitError):
        app.register_error_handler(kind, _refused)
    app.register_error_handler(NotFound, _gone)
    app.register_error_handler(RequestEntityTooLarge, _too_large)
    app.jinja_env.undefined = StrictUndefined
    app.jinja_env.filters |= {"rate": numbers.rate, "people": count, "spans": spans}
    app.jinja_env.filters |= {"reworded": reworded, "told": _told}
    app.jinja_env.globals |= {"_": _, "language": language, "LANGUAGES": LANGUAGES}
    app.jinja_env.globals |= {"charts": charts, "impact": impact, "numbers": numbers}
    app.jinja_env.globals |= {"wording": wording, "LEVERS": LEVERS}
    warming.start()
    return app


def _plotly() -> Response:
    return send_file(str(files("plotly") / "package_data" / "plotly.min.js"))


def _begin() -> None:
    g.context, code = ExitStack(), request.args.get("language", "")
    g.context.enter_context(in_language(code if code in LANGUAGES else "en"))
    g.context.enter_context(naming_flags())
    g.context.enter_context(collecting_warnings())  # those that matter are collected at source


def _told(messages: Iterable[Any]) -> list[str]:
    return list(dict.fromkeys(map(wording.for_page, messages)))


def _refused(error: Exception) -> Refusal:
    field = wording.field_of(error, Form(request.form, server().shelf), "")
    return {"message": wording.for_page(error), "field": field}, 422


def _gone(_error: Exception) -> Refusal:
    return {
        "message": _("The program was restarted, and no longer has this. Reload the page.")
    }, 404


def _too_large(_error: Exception) -> Refusal:
    message = _("That is over the limit of {size} MB. Keep only the places that you need.")
    return {"message": message.format(size=limits.FILE_BYTES // limits.MB)}, 413
