"""The responses to chosen shocks of one scheme, from which errors, bands and shares all start."""

from __future__ import annotations

from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from .._checks import flag
from .._typing import Array
from ..fitted.protocol import Fit
from ..linalg.covariance import DEPENDENT
from ..process.implied import require_all_responses
from .identifications import Identification


def undoes_differences(fit: Fit, levels: Any) -> bool:
    """Check the argument ``levels``, and say whether it changes anything for this `fit`."""
    return flag(levels, "levels") and fit.transformation.lost > 0


def _checked_size(size: Any) -> float:
    if isinstance(size, bool) or not isinstance(size, Real) or not 0 < abs(float(size)) < np.inf:
        raise ValueError(
            "size must be a finite number other than zero, by which the shock moves its own "
            f"series on impact, not {size!r}."
        )
    return float(size)


class ResponsePaths:
    """The responses ``Psi_h P`` at horizons 0 to `periods`, with Psi the moving-average matrices.

    Parameters
    ----------
    fit : Fit
    scheme : Identification
        Gives the impact matrix P.
    periods : int
    shock : int, optional
        The number of the only shock that is wanted. By default all are.
    levels, cumulative : bool
        Whether to undo the fit's differences, and whether then to take running sums.
    size : float, optional
        Rescales each shock so that the series of the same number moves by this much on impact.

    Attributes
    ----------
    impacts : ImpactMatrix
    shocks : ndarray
        The numbers of the r shocks.
    """

    def __init__(
        self,
        fit: Fit,
        scheme: Identification,
        periods: int,
        shock: int | None = None,
        levels: bool = False,
        cumulative: bool = False,
        size: float | None = None,
    ) -> None:
        if shock is None:
            require_all_responses(fit.polynomial, periods)
        self.fit = fit
        self.scheme = scheme
        self.periods = periods
        self.impacts = scheme.identify(fit)
        self.shocks = np.arange(self.impacts.count) if shock is None else np.array([shock])
        self.levels = levels
        self.cumulative = flag(cumulative, "cumulative")
        self.size = None if size is None else _checked_size(size)
        if self.size is not None:
            self._require_own_impacts()

    @cached_property
    def modelled(self) -> Array:
        """The responses ``(periods + 1, r, k)`` of the series as they are modelled."""
        impacts = self.impacts.columns(self.shocks)
        return self.resized(self.fit.polynomial.propagate(impacts, self.periods))

    @cached_property
    def values(self) -> Array:
        """The responses ``(periods + 1, r, k)``, in levels and cumulated if that was asked for."""
        return self.accumulated(self.modelled)

    def accumulated(self, paths: Array) -> Array:
        """Do to any `paths` ``(periods + 1, ..., k)`` what turns `modelled` into `values`."""
        if self.levels:
            tables = paths.reshape(*paths.shape[:-1], *self.fit.shape)
            paths = self.fit.transformation.integrated(tables).reshape(paths.shape)
        return paths.cumsum(axis=0) if self.cumulative else paths

    def own_impacts(self, paths: Array) -> Array:
        """Return what each shock does to its own series on impact, ``(..., r)``.

        `paths` are ``(..., horizons, r, k)``.
        """
        return paths[..., 0, np.arange(len(self.shocks)), self.shocks]

    def resized(self, paths: Array) -> Array:
        """Rescale `paths` ``(..., horizons, r, k)`` so that their `own_impacts` equal `size`."""
        if self.size is None:
            return paths
        return self.size * (paths / self.own_impacts(paths)[..., None, :, None])

    def resized_changes(self, changes: Array, index: int) -> Array:
        """Turn small `changes` ``(any, k)`` in the impact at `index` into those of the resized one.

        The impact p of shock j becomes ``size p / p_j``, which changes by
        ``size (dp - p dp_j / p_j) / p_j``.
        """
        if self.size is None:
            return changes
        own = self.shocks[index]
        (impact,) = self.impacts.columns(self.shocks[[index]])
        return self.size / impact[own] * (changes - np.outer(changes[:, own], impact / impact[own]))

    def _require_own_impacts(self) -> None:
        """Refuse a shock that has no part, to rounding, in the error of its own series."""
        for shock in self.shocks:
            (squares,) = self.impacts.premultiplied(np.eye(1, self.fit.width, shock)) ** 2
            if squares[shock] <= DEPENDENT * squares.sum():
                raise ValueError(
                    f"The shock at position {shock} does not move its own series on impact, so it "
                    "cannot be scaled to a size. Leave out size, for one standard deviation."
                )
