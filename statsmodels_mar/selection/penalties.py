"""The penalties that the information criteria add to a candidate's log determinant.

Notes
-----
The textbook penalties count parameters, because a redundant regressor lowers ``nobs * logdet`` by a
chi-squared variable of mean one. A redundant lag, rank or term lowers it by more. It adds a matrix
of rank one, whose direction the truth leaves open. The fit picks the best direction, and gains the
largest eigenvalue of an a x b Wishart matrix. That is near ``(sqrt(a - 1) + sqrt(b - 1))² + 1``,
which is the ``a + b - 1`` parameters and an excess.

Let G be the sum of those gains, and df the data values less the other parameters. Fitting G of df
equal parts of pure noise lowers the log determinant of k series by ``-k log(1 - G / df)``. AIC's
penalty of two for each parameter is one for that fall in the sample, and one for the rise in the
errors beyond it. So the d parameters of A and B cost at least the Wishart-edge floor::

    d / nobs - k log(1 - G / df)

For a VAR, G is d, and on a long sample this is AIC's penalty.

References
----------
Johnstone, I. M. (2001). On the distribution of the largest eigenvalue in principal components
analysis. Annals of Statistics.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TypeAlias

from ..estimators.coefficients import Coefficients
from ..residuals.likelihood import criteria
from ..spec.specification import Spec

#: Takes a candidate, the observations and `ErrorCovariance.diagonal`. Returns what each criterion
#: adds to the log determinant, with "fpe" in logarithms.
Penalties: TypeAlias = Callable[[Coefficients, int, tuple[bool, bool]], dict[str, float]]

# The largest G / df that a candidate may have. Like ``maxlags`` it limits the candidates, and
# enters no score. A larger model can all but fit a whole row or column, and the floor then fails.
_SATURATION = 2 / 3
# With c common trends left, a redundant rank has 2 c - 1 parameters, and Johansen's statistic for
# it has a mean near 6 c - 3. So each parameter's penalty is at least those three, plus one.
_PER_LONG_RUN_PARAMETER = 4
# A redundant relation also seems to revert to its fitted mean, however few parameters it adds.
# This further penalty is about the mean square of Dickey and Fuller's t.
_PER_RELATION = 4


def product_penalties(
    candidate: Coefficients, nobs: int, diagonal: tuple[bool, bool]
) -> dict[str, float]:
    """Return the `Penalties` for a choice of lags or terms, each a further Kronecker product.

    With one row or one column the model is a VAR, and the textbook penalties serve.
    """
    shape = candidate.polynomial.shape
    if not candidate.spec.lags or min(shape) == 1:
        return criteria(0.0, candidate.n_params, nobs, candidate.polynomial.width)
    return _floored(candidate, nobs, diagonal, _gain_of_products(candidate.spec, shape))


def rank_penalties(
    candidate: Coefficients, nobs: int, diagonal: tuple[bool, bool]
) -> dict[str, float]:
    """Return the `Penalties` for a choice of the ranks of A and B, in a lag that is needed."""
    spec = candidate.spec
    shape = candidate.polynomial.shape
    gain = spec.count_factor_params(shape) + sum(_excess_of_ranks(spec, shape))
    return _floored(candidate, nobs, diagonal, gain)


def cointegration_penalties(
    candidate: Coefficients, nobs: int, diagonal: tuple[bool, bool]
) -> dict[str, float]:
    """Return the `Penalties` for a choice of cointegration ranks, whatever is `diagonal`."""
    equation = candidate.spec.equation
    k = candidate.polynomial.width
    long_run = candidate.spec.with_order(0).count_factor_params(candidate.polynomial.shape)
    of_long_run = criteria(0.0, long_run, nobs, k)
    of_others = criteria(0.0, candidate.n_params - long_run, nobs, k)
    floor = _PER_LONG_RUN_PARAMETER * long_run / nobs
    of_relations = _PER_RELATION * math.prod(equation.ranks) / nobs
    return {ic: of_others[ic] + max(of_long_run[ic], floor) + of_relations for ic in of_others}


def _floored(
    candidate: Coefficients, nobs: int, diagonal: tuple[bool, bool], gain: float
) -> dict[str, float]:
    """Return the textbook penalties, but for A and B at least their `gain` plus one a parameter.

    `gain` is the fall in ``nobs * logdet`` that they would give on a long sample, if redundant. For
    a VAR it is the number of parameters, so that the floor would be AIC's penalty.
    """
    shape = candidate.polynomial.shape
    k = candidate.polynomial.width
    factor_params = candidate.factor_params
    design_params = candidate.design_coefs.size
    covariance_params = sum(
        d if is_diagonal else d * (d + 1) / 2
        for d, is_diagonal in zip(shape, diagonal, strict=True)
    )
    df = nobs * k - design_params - covariance_params
    # A shrunk fit gains less, in step with its effective number of parameters.
    gain = gain * factor_params / candidate.spec.count_factor_params(shape)
    floor = math.inf
    if gain < _SATURATION * df:
        floor = factor_params / nobs - k * math.log1p(-gain / df)
    textbook = criteria(0.0, candidate.n_params, nobs, k)
    of_design = criteria(0.0, design_params, nobs, k)
    return {ic: max(textbook[ic], of_design[ic] + floor) for ic in textbook}


def _gain_of_products(spec: Spec, shape: tuple[int, int]) -> float:
    """Return the fall in ``nobs * logdet`` on a long sample if every lag and term is redundant.

    A product is a matrix of rank one, with a row for each free value of A and a column for each of
    B. A factor of reduced rank also chooses its directions, and so counts as more values.
    """
    values = [spec.constraint.count_values(side, d) for side, d in enumerate(shape)]
    widened: list[float] = list(values)
    if spec.constraint.ranks(shape) != shape:
        sides = zip(values, _excess_of_ranks(spec, shape), shape, strict=True)
        widened = [min(count + excess, d * d) for count, excess, d in sides]
    a, b = widened
    each_lag = sum(_excess(a - j, b - j) for j in range(spec.terms)) + a + b - sum(values)
    return spec.count_factor_params(shape) + spec.n_lags * each_lag


def _excess_of_ranks(spec: Spec, shape: tuple[int, int]) -> list[float]:
    """Return, for A and for B, the excess gain if each of its ranks is redundant."""
    sides = zip(shape, spec.constraint.ranks(shape), strict=True)
    return [sum(_excess(d - j, d - j) for j in range(rank)) for d, rank in sides]


def _excess(a: float, b: float) -> float:
    """Return by how much the largest eigenvalue of an a x b Wishart matrix exceeds a + b - 1."""
    return 2 * math.sqrt((a - 1) * (b - 1))
