"""Bad input to any command gets one line and the exit status 2."""

import pytest
from support import AIR_CONFIG


@pytest.mark.parametrize(
    "arguments",
    [
        ("build", "none.toml"),
        ("build", AIR_CONFIG, "-o", "no/such/t.nc"),
        ("build", AIR_CONFIG, "-o", "."),
        ("build", AIR_CONFIG, "--workers", "0"),
        ("info", AIR_CONFIG),
        ("props", AIR_CONFIG, "--p", "1bar"),
        ("props", AIR_CONFIG, "--p", "1barg", "--T", "300"),
        ("props", AIR_CONFIG, "--p", "1,5bar", "--T", "300"),
        ("props", AIR_CONFIG, "--p", "1bar", "--T", "600:300:50"),
        ("props", AIR_CONFIG, "--p", "1bar", "--T", "9000"),
        ("compare", AIR_CONFIG, "--eos", "prr", "--reference", "lk"),
        ("study", AIR_CONFIG, "--sizes", "x"),
        ("frobnicate",),
    ],
)
def test_bad_input_gets_one_line_and_status_2(cli, arguments):
    done = cli(*arguments)
    assert (done.status, done.err.count("\n")) == (2, 1), done.err
