"""The command explore."""

import os
import threading
import webbrowser
from argparse import Namespace

from flask import Flask

from lutgen._errors import ConfigError
from lutgen.cli.progress import print_notes
from lutgen.cli.values import parse_range
from lutgen.diagrams.ranges import default_range, held_range
from lutgen.explore.page import page_content
from lutgen.explore.pictures import Pictures
from lutgen.explore.results import Calculator
from lutgen.explore.server import LOOPBACK, listen, make_app
from lutgen.loading import open_source
from lutlib import Table

_HIGHEST_PORT = 65535


def explore(options: Namespace) -> int:
    if not 0 <= options.port <= _HIGHEST_PORT:
        raise ConfigError(f"--port is a number up to {_HIGHEST_PORT}, such as 8000")
    app = make_explorer(options)
    try:
        server = listen(app, options.port)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise ConfigError(
            f"port {options.port}: {reason}; leave --port out for a free one"
        ) from None
    address = f"http://{LOOPBACK}:{server.port}/"
    print(f"Serving {address} to this machine only. Ctrl-C ends it.", flush=True)
    if not options.no_browser:  # Some browsers return only when they are closed.
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    server.serve_forever()  # It returns at Ctrl-C.
    return 0


def make_explorer(options: Namespace) -> Flask:
    asked = parse_range("p", options.p), parse_range("T", options.T)
    source, config, _ = open_source(options.source, options.eos)
    print_notes(() if isinstance(source, Table) else source.notes)
    lowest = source.at(**{name: low for name, (low, _) in source.variables.items()})
    default = default_range(lowest, config)
    calculator = Calculator(source)
    pictures = Pictures(
        calculator, *held_range(lowest, asked[0] or default[0], asked[1] or default[1])
    )
    content = page_content(calculator, pictures, options.source.name, config)
    return make_app(calculator, pictures, content)
