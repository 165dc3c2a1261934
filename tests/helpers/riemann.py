"""The exact solution of a shock tube, from an equation of state alone."""

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq


def exact_density(engine, left, right, ray):
    """rho at x/t = `ray`, for a rarefaction to the left and a shock to the right, from rest."""
    p = np.linspace(left.p, right.p, 2000)
    fan = engine.state(p=p, s=left.s, outputs=("rho", "c"))
    u = cumulative_trapezoid(-1 / (fan.rho * fan.c), p, initial=0)

    def behind_shock(p_star):
        def hugoniot(T):
            state = engine.state(p=p_star, T=T, outputs=("h", "v"))
            return state.h - right.h - (p_star - right.p) * (state.v + right.v) / 2

        return engine.state(p=p_star, T=brentq(hugoniot, right.T, 3 * right.T, xtol=1e-6))

    def mismatch(p_star):
        u_shocked = np.sqrt((p_star - right.p) * (right.v - behind_shock(p_star).v))
        return np.interp(-p_star, -p, u) - u_shocked

    p_star = brentq(mismatch, 1.01 * right.p, left.p, rtol=1e-7)
    u_star, shocked = np.interp(-p_star, -p, u), behind_shock(p_star)
    shock_speed = u_star * right.v / (right.v - shocked.v)
    expanded = np.maximum(np.interp(ray, u - fan.c, fan.rho), np.interp(-p_star, -p, fan.rho))
    return np.select([ray > shock_speed, ray > u_star], [right.rho, shocked.rho], expanded)
