"""The properties that the file holds at its nodes."""

import numpy as np


def test_nodes_of_a_two_phase_table_hold_equilibrium_states(shipped):
    built = shipped("co2-transcritical-pr")
    nodes = built.table.to_xarray().isel(p=slice(None, None, 5), h=slice(None, None, 5))
    expected = built.engine.state(p=nodes.p.values[:, None], h=nodes.h.values, out_of_range="nan")
    assert (
        np.isfinite(nodes.rho).mean() > 0.9
        and np.nanmax(np.abs(nodes.rho.values.T / expected.rho - 1)) < 1e-5
    )
