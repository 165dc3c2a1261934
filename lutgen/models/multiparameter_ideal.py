"""How the ideal part of a reference equation depends on T, on whole arrays.

As in `multiparameter.py`, the coefficients are those of the fluid's file in CoolProp.
"""

from collections.abc import Sequence

import numpy as np

from lutgen.models.jet import Jet
from lutgen.models.multiparameter import Record, UnknownTerm, sum_of_terms

_LINEAR_KINDS = ("Lead", "EnthalpyEntropyOffset")


class IdealTerms:
    """The ideal gas's Helmholtz energy over R T, but for ln rho and for the zero of h and s.

    Every kind of term is brought to one of four forms: powers of tau, ln tau, tau ln tau, and
    Planck and Einstein's n ln(c + d exp(t tau)).

    Raises:
        UnknownTerm: `records`, the list "alpha0" of a fluid's file, cannot be evaluated here.
    """

    def __init__(self, records: Sequence[Record], T_reducing: float) -> None:
        self._T_reducing = T_reducing
        self._log_weight = self._tau_log_weight = 0.0
        self._powers: list[tuple[float, float]] = []  # n and t.
        self._modes: list[tuple[float, float, float, float]] = []  # n, t, c and d.
        for record in records:
            self._add(record["type"].removeprefix("IdealGasHelmholtz"), record)

    def _add(self, kind: str, record: Record) -> None:
        if kind == "LogTau":
            self._log_weight += record["a"]
        elif kind == "Power":
            self._powers += zip(record["n"], record["t"], strict=True)
        elif kind == "PlanckEinstein":
            self._modes += [(n, -t, 1, -1) for n, t in zip(record["n"], record["t"], strict=True)]
        elif kind == "PlanckEinsteinFunctionT":
            pairs = zip(record["n"], record["v"], strict=True)
            self._modes += [(n, -v / record["Tcrit"], 1, -1) for n, v in pairs]
        elif kind == "PlanckEinsteinGeneralized":
            self._modes += zip(*(record[name] for name in "ntcd"), strict=True)
        elif kind == "CP0Constant":
            self._log_weight += record["cp_over_R"]
        elif kind == "CP0PolyT":
            for c, t in zip(record["c"], record["t"], strict=True):
                self._add_heat_capacity(c * record["Tc"] ** t, t)
        elif kind == "CP0AlyLee":
            constant, sinh_weight, sinh_T, cosh_weight, cosh_T = record["c"]
            self._log_weight += constant
            modes = ((sinh_weight, sinh_T, -1), (-cosh_weight, cosh_T, 1))
            self._modes += [(n, -2 * T / record["Tc"], 1, d) for n, T, d in modes if n]
        elif kind not in _LINEAR_KINDS:
            raise UnknownTerm(record["type"])

    def _add_heat_capacity(self, weight: float, t: float) -> None:
        """Integrate a heat capacity of R weight tau**-t twice."""
        if t == 0:
            self._log_weight += weight
        elif t == -1:
            self._tau_log_weight -= weight
        else:
            self._powers.append((-weight / (t * (t + 1)), -t))

    def __call__(self, T: Jet) -> Jet:
        tau = self._T_reducing / T
        logarithm = tau.log()
        total = logarithm * (tau * self._tau_log_weight + self._log_weight)
        if self._powers:
            n, t = np.array(self._powers).T[:, :, None]
            total += sum_of_terms((logarithm * t).exp() * n)
        if self._modes:
            n, t, c, d = np.array(self._modes).T[:, :, None]
            total += sum_of_terms(((tau * t).exp() * d + c).log() * n)
        return total
