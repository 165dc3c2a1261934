"""Threads share a batch, and change nothing."""

import multiprocessing

import numpy as np
from support import box_states
from table_checks import assert_same


def test_threads_change_no_digit(shipped):
    table = shipped("air-ph").table
    inputs = dict(zip("pT", box_states(table, 100_001), strict=True))
    assert_same(table.state(**inputs), table.state(**inputs, threads=3), 0)


def test_threads_work_in_a_forked_process(shipped):
    table = shipped("air").table
    query = {"p": 1e6, "T": np.linspace(300, 900, 100_000), "outputs": "rho", "threads": 2}
    rho = table.state(**query).rho
    child = multiprocessing.get_context("fork").Process(
        target=lambda: np.testing.assert_array_equal(table.state(**query).rho, rho), daemon=True
    )
    child.start()
    child.join(60)
    assert child.exitcode == 0
