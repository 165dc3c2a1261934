import pytest

from lutgen.cli.explore import make_explorer
from lutgen.cli.main import parse_arguments


@pytest.fixture
def client_for():
    """Flask's own client on the page of a source, which needs no socket."""
    return lambda *words: make_explorer(
        parse_arguments(["explore", *map(str, words)])
    ).test_client()
