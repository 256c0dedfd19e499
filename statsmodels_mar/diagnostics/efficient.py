"""The Gauss-Newton step from given factors towards the efficient estimate."""

from __future__ import annotations

import numpy as np

from .._typing import Array
from ..inference.geometry import Form, gradient, identified_inverse, quadratic
from ..process.polynomial import LagPolynomial


def efficient_step(
    polynomial: LagPolynomial, moments: Array, precision: Array, form: Form
) -> tuple[Array, float]:
    """Return the step in the parameters, and the fall it promises in the weighted squares.

    `moments` are those of ``(x_t, ..., x_{t-p})`` and `precision` weights the errors.
    """
    k = polynomial.width
    unexplained = moments[:k, k:] - np.hstack(list(polynomial.dense())) @ moments[k:, k:]
    score = gradient(polynomial, precision @ unexplained)
    information = quadratic(polynomial, precision, moments[k:, k:])
    step = identified_inverse(information, polynomial, form) @ score
    return step, float(score @ step)
