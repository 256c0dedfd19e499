"""The distributions of Mardia's skewness b1 and kurtosis b2 under normality, in finite samples.

b1 is referred to the scaled chi-squared distribution with its exact mean and variance
(Satterthwaite, 1946), and b2 to the normal by Anscombe and Glynn's (1983) transformation of its
exact three moments. Mardia (1974) gives both means and the variance of b2; `null_moments` says how
the others follow.

References
----------
Anscombe, F. J. and Glynn, W. J. (1983). Distribution of the kurtosis statistic b2 for normal
samples. Biometrika 70, 227-234.

Satterthwaite, F. E. (1946). An approximate distribution of estimates of variance components.
Biometrics Bulletin 2, 110-114.
"""

from __future__ import annotations

import numpy as np
from scipy import stats


def mardia_pvalues(
    skewness: float, kurtosis: float, count: int, k: int, scale_df: int | None = None
) -> tuple[float, float]:
    """Return the one-sided p-value of b1 and the two-sided one of b2, for a sample ``(count, k)``.

    `scale_df` is as in `reference_moments`.
    """
    (mean1, variance1), (mean2, variance2, asymmetry) = reference_moments(count, k, scale_df)
    skew_pvalue = float(stats.gamma.sf(skewness, mean1**2 / variance1, scale=variance1 / mean1))
    z = _anscombe_glynn((kurtosis - mean2) / variance2**0.5, asymmetry)
    return skew_pvalue, float(2 * stats.norm.sf(z))


def reference_moments(
    count: int, k: int, scale_df: int | None
) -> tuple[tuple[float, float], tuple[float, float, float]]:
    """Return the mean and variance of b1, and those and the skewness of b2, under normality.

    If the sample pools rows that were each divided by an estimated scale, that has `scale_df`
    degrees of freedom. Each moment is then multiplied by the `_pooled_shrinkage` of its degree: b2
    has degree four, b1 six, and the variance of b2 eight. Mardia's mean of b2 already has that
    factor for one scale common to all, ``1 / (1 + 2 / (count k))``, which is taken out.
    """
    (mean1, variance1), (mean2, variance2, third2) = null_moments(float(count), float(k))
    asymmetry = third2 / variance2**1.5
    if scale_df is not None:
        fourth, sixth, eighth = _pooled_shrinkage(scale_df)
        mean1 = mean1 * sixth
        variance1 = variance1 * sixth**2
        mean2 = mean2 * fourth * (1 + 2 / (count * k))
        variance2 = variance2 * eighth
    return (mean1, variance1), (mean2, variance2, asymmetry)


def null_moments(T: float, k: float) -> tuple[tuple[float, float], tuple[float, float, float]]:
    """Return the mean and variance of b1, and those and the third central moment of b2.

    Under normality the Mahalanobis inner products over T are a uniformly random projection of rank
    k, orthogonal to the constant. These follow from its moments up to order six.
    """
    # The limit of the mean of b2, a factor that vanishes at the least T, and a shared denominator.
    limit = k * (k + 2)
    margin = (T - k - 1) * (T - k + 1)
    denominator = (T - 1) * (T + 1) ** 2 * (T + 2) * (T + 3) * (T + 5) * (T + 7) * (T + 9)
    # The coefficients of two polynomials in T, from the highest power down.
    of_variance = [
        k + 1,
        5 * k**2 + 41 * k + 30,
        48 * k**2 + 214 * k - 170,
        134 * k**2 + 230 * k - 1116,
        144 * k**2 - 215 * k - 599,
        53 * k**2 - 271 * k + 1470,
    ]
    of_third = [k + 8, 4 - 21 * k - k**2, 20 * k**2 - 25 * k - 40, 45 * k**2 + 45 * k - 36]

    mean1 = limit * ((T + 1) * (k + 1) - 6) / ((T + 1) * (T + 3))
    variance1 = 12 * limit * margin * float(np.polyval(of_variance, T)) / (denominator * (T + 3))
    mean2 = limit * (T - 1) / (T + 1)
    variance2 = 8 * limit * margin * (T - 3) / ((T + 1) ** 2 * (T + 3) * (T + 5))
    third2 = 64 * limit * margin * (T**2 - 5 * T + 2) * float(np.polyval(of_third, T))
    return (mean1, variance1), (mean2, variance2, third2 / (denominator * (T + 1)))


def _pooled_shrinkage(scale_df: int) -> list[float]:
    """Return how a division by an estimated scale shrinks the 4th, 6th and 8th normal moments.

    It puts a row's residuals on a sphere in ``v = scale_df`` dimensions. A normal vector is that
    direction times an independent radius, so a moment of degree 2j on the sphere is the normal one
    times ``v^j / (v (v + 2) ... (v + 2j - 2))``.
    """
    return list(np.cumprod(scale_df / (scale_df + np.array([2.0, 4.0, 6.0]))))


def _anscombe_glynn(score: float, asymmetry: float) -> float:
    """Return the size of the normal deviate for a standard `score` whose skewness is `asymmetry`.

    The score is taken as a linear function of the reciprocal of a chi-squared variable, whose
    degrees of freedom match the skewness, and whose cube root is about normal.
    """
    if not asymmetry:
        return abs(score)
    df = 6 + 8 / asymmetry**2 * (2 + (4 + asymmetry**2) ** 0.5)
    reciprocal = 1 + np.sign(asymmetry) * score * (2 / (df - 4)) ** 0.5
    if reciprocal <= 0:
        return np.inf
    spread = 2 / (9 * df)
    return float(abs(1 - spread - np.cbrt((1 - 2 / df) / reciprocal)) / spread**0.5)
