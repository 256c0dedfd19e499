"""The EM algorithm for a panel with missing values.

Notes
-----
The E-step finds the mean and covariance of the missing values given the observed ones. The M-step
runs the chosen method on the expected moments, and re-estimates the error covariance. Values are
assumed missing at random. With ``method="mle"`` and a separable covariance this maximises the
likelihood of the observed values; otherwise it solves the method's equations averaged over the
missing ones. In the first case a guess of Anderson's acceleration is accepted only if it does not
lower that likelihood.

References
----------
Dempster, A. P., Laird, N. M. and Rubin, D. B. (1977). Maximum likelihood from incomplete data via
the EM algorithm. Journal of the Royal Statistical Society, Series B.

Henderson, N. C. and Varadhan, R. (2019). Damped Anderson acceleration with restarts and
monotonicity control for accelerating EM and EM-like algorithms. Journal of Computational and
Graphical Statistics.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._checks import quoted
from ..._limits import affordable, require_memory
from ..._typing import Array
from ...design.data import Data
from ...process.conditioning import MissingCells
from ...spec.specification import Spec
from ..coefficients import Coefficients
from ..methods import methods_with
from .covariance_step import em_structure
from .extrapolation import WIDEST_COVARIANCE, Extrapolation
from .first_iterate import first_iterates
from .m_step import EMMap, EMStep, Iterate
from .sparse_series import require_observations, undetermined

# A guess is discarded if it leads to this many times the smallest change so far.
_MOST_SETBACK = 4
# A gain in the log-likelihood below this can come from stopping short of one fixed point.
_LEAST_GAIN = 0.1


class _Run(NamedTuple):
    """Where EM got to from one start."""

    last: Iterate
    iterations: int
    converged: bool


def fit_by_em(data: Data, spec: Spec, near: Coefficients | None = None) -> Coefficients:
    """Fit `data` that have missing values; the arguments are those of `estimate`."""
    if spec.method not in (able := methods_with("missing values")):
        raise ValueError(
            f'method="{spec.method}" cannot fit a panel with missing values. Use one of '
            f'{quoted(able)}, or missing="drop" or "drop-rows".'
        )
    logged = spec.transformation.logged(np.asarray(data.values, dtype=float))
    options = spec._replace(shrinkage="auto") if _needs_shrinkage(logged, spec) else spec
    data = data._replace(values=logged)
    require_observations(data, options)
    require_em_memory(data, options)
    em = EMMap(data, options, near)
    last, n_iter, converged = _best_run(em, first_iterates(em, near))
    coefficients = last.coefficients._replace(spec=spec, em_covariance=last.covariance)
    return coefficients.reporting(converged=converged, n_iter=n_iter, mix=em.mix)


def _needs_shrinkage(logged: Array, spec: Spec) -> bool:
    """Say whether some row or column is too short for its effects, and the fit can be shrunk."""
    able = (
        spec.method in methods_with("shrinkage")
        and spec.constraint.only_patterns
        and spec.terms == 1
    )
    return able and not spec.shrinkage and bool(undetermined(np.isnan(logged), spec))


def require_em_memory(data: Data, spec: Spec) -> None:
    """Refuse a fit whose E-step, pseudo-observations and covariances would exceed the limit."""
    m, n = data.shape
    cells = MissingCells(data.values, spec.lags + spec.transformation.lost, spec.transformation)
    orders = (m, n) if em_structure(spec, m * n) == "separable" else (m * n,)
    copies = 16 if max(orders) <= WIDEST_COVARIANCE else 8
    covariances = copies * sum(order**2 for order in orders)
    rest = cells.floats + 4 * (cells.order + 1) * len(cells.slots) * m * n
    instead = "Use fewer rows, columns or lags, or drop the series that lack most values"
    if len(orders) == 1 and affordable(rest + 16 * (m**2 + n**2)):
        instead = 'Use covariance="separable"'
    what = f"A fit to {m * n:,} series with {len(cells.times):,} missing values"
    require_memory(covariances + rest, what, instead)


def _best_run(em: EMMap, starts: list[Iterate]) -> _Run:
    """Run EM from the first of the `starts`, and from others where local minima are feared.

    The imputed values side with the fit that made them, so the solver's own search is not enough.
    With cointegration, or if several starts are asked for, EM therefore also runs from the other
    `starts`, and from a new search on the best run's moments. The likeliest fixed point is kept.
    """
    best = _run(em, starts[0])
    n_starts = em.spec.control.n_starts
    if n_starts == 1 or (n_starts is None and not em.spec.equation.has_unit_roots):
        return best
    for start in [*starts[1:], None]:
        try:
            rival = _run(em, start or best.last.searching())
            gain = em.expectation(rival.last).llf - em.expectation(best.last).llf
        except ValueError:
            continue
        if gain > _LEAST_GAIN and rival.converged >= best.converged:
            best = rival
    return best


def _run(em: EMMap, start: Iterate) -> _Run:
    """Iterate from `start`, with guesses that are discarded if they set EM back."""
    control = em.spec.control
    tol = max(1e4 * control.tol, 1e-9)
    extrapolation = Extrapolation(em)
    last = EMStep(start, np.inf, -np.inf)
    least_change = np.inf
    guess = None
    for count in range(1, control.maxiter + 1):
        start = guess or last.image
        try:
            step = em(start)
        except ValueError:
            if guess is None:
                raise
            step = last._replace(change=np.inf)
        if guess and not (step.change < _MOST_SETBACK * least_change and step.llf >= last.llf):
            extrapolation.reset()
            least_change = np.inf
            guess = None
            continue
        last = step
        least_change = min(least_change, step.change)
        if step.change < tol:
            break
        if count > 2:
            guess = extrapolation.guess(start, step.image)
    return _Run(last.image, count, last.change < tol)
