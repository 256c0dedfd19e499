"""The Wald statistic of restrictions, some of which may be redundant, and its F form.

Notes
-----
The Wald form is always referred to the chi-squared distribution. With homoskedastic errors the F
form is that of statsmodels' VAR. A robust covariance is far noisier, so there the F form takes the
statistic as Hotelling's T², with Satterthwaite's degrees of freedom.

References
----------
Pustejovsky, J. E. and Tipton, E. (2018). Small-sample methods for cluster-robust variance
estimation and hypothesis testing in fixed effects models. Journal of Business and Economic
Statistics.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import stats

from .._typing import Array
from ..covariance.burg_equations import kernel_degrees
from .result import Reference

# The Wald form gets a caveat if, by Hotelling's distribution, its size at 5% is twice that.
_MOST_SIZE = 0.1
# An eigenvalue of the restrictions' correlations counts as zero below this share of the largest.
_RANK_TOLERANCE = 1e-11


class Wald(NamedTuple):
    """The statistic of `rank` independent restrictions, on the scale of its `reference`."""

    statistic: float
    rank: int
    reference: Reference

    @property
    def pvalue(self) -> float:
        """The chance of a larger statistic under the null."""
        return float(self.reference.distribution.sf(self.statistic))


def wald_test(
    values: Array, variance: Array, kind: str, df_resid: float, influence: Array | None
) -> Wald:
    """Test that `values` are zero, in the "wald" or the "f" `kind`.

    `df_resid` counts all the series. If the `variance` is robust, `influence` ``(N, q)`` is what
    each period moves the values by.
    """
    statistic, count = wald_statistic(values, variance)
    chi2 = Reference(stats.chi2(count), count)
    if influence is None:
        f = Reference(stats.f(count, df_resid), (count, df_resid))
        return Wald(statistic / count, count, f) if kind == "f" else Wald(statistic, count, chi2)

    df = _satterthwaite_df(influence, count)
    df_denom = df - count + 1
    scale = df_denom / (df * count)
    note = f"This is Hotelling's T2 as an F, with Satterthwaite's {df:.0f} degrees of freedom."
    f = Reference(stats.f(count, df_denom), (count, df_denom), [note])
    if kind == "f":
        return Wald(statistic * scale, count, f)
    size = f.distribution.sf(chi2.distribution.isf(0.05) * scale)
    caveat = (
        f"Not reliable: so few periods decide the robust covariance that at 5% this rejects about "
        f'{size:.0%} of true nulls. Use the F form: kind="f", or use_f=True.'
    )
    return Wald(statistic, count, chi2._replace(caveats=[caveat] if size > _MOST_SIZE else []))


def _satterthwaite_df(influence: Array, count: int) -> float:
    """Return the degrees of freedom of the Wishart matrix that varies as the sandwich does.

    Whitened, the sandwich is ``sum_t u_t u_t' = I``. The variances of its entries add up to about
    ``sum_t |u_t|⁴ - q / N``, and those of a Wishart matrix to ``q (q + 1) / df``.
    """
    if not influence.any():
        # Burg's covariance comes from a kernel, and has no influence by period.
        return max(kernel_degrees(len(influence)), count + 1)
    scaled = influence / np.linalg.norm(influence, axis=0)
    white = np.linalg.svd(scaled, full_matrices=False)[0][:, :count]
    variation = ((white**2).sum(axis=1) ** 2).sum() - count / len(white)
    return count * (count + 1) / max(float(variation), 1e-12)


def wald_statistic(values: Array, variance: Array) -> tuple[float, int]:
    """Return ``values' variance⁺ values``, and the number of independent restrictions.

    The generalised inverse is taken of the correlations, so the rank does not depend on units.
    """
    scale = np.sqrt(variance.diagonal())
    eigenvalues, eigenvectors = np.linalg.eigh(variance / np.outer(scale, scale))
    kept = eigenvalues > _RANK_TOLERANCE * eigenvalues[-1]
    components = ((values / scale) @ eigenvectors)[kept]
    return float((components**2 / eigenvalues[kept]).sum()), int(kept.sum())
