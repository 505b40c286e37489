"""The templates, with the functions that they can call. The server and the static site both use them."""

from babel.numbers import format_decimal
from flask import Flask

from marc2rdf.translation import phrase
from marc2rdf.web import context, nodes, words


def templated_app(title: str) -> Flask:
    """Return a Flask application that has the templates, and no routes but that for static files."""
    app = Flask("marc2rdf.web")
    app.jinja_env.trim_blocks = app.jinja_env.lstrip_blocks = True
    app.jinja_env.globals.update(
        site_title=title,
        edition=context.edition,
        language=context.language,
        here_with=context.here_with,
        href=context.href,
        shown=nodes.shown,
        shown_once=nodes.shown_once,
        _=lambda english: phrase(english, context.language()),
        kind_name=lambda kind, plural=False: words.kind_name(kind, context.language(), plural=plural),
        variable_name=lambda name: phrase(name, context.language(), "variable"),
        number=lambda count: format_decimal(count, locale=context.language()),
    )
    return app
