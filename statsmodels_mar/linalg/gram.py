"""Solves with Gram matrices that may be singular or badly scaled."""

from __future__ import annotations

import numpy as np
from scipy.linalg.lapack import dposv, dpotrf, dtrtri

from .._typing import Array

#: Below this share of its own variance, what is left of a variable is rounding error.
SINGULAR = 1e-13

# SciPy brings its own BLAS, whose threads fight NumPy's. It stays serial below this order.
_SERIAL_ORDER = 48


def solve_gram(gram: Array, rhs: Array) -> Array:
    """Solve a batch ``(S, d, d)``, ``(S, d, r)``, with a pseudo-inverse where singular.

    A batch of several is a race between starts, so it skips the check for near singularity.
    """
    if len(gram) == 1 and gram.shape[1] <= _SERIAL_ORDER:
        root, solution, failed = dposv(gram[0], rhs[0])
        if not failed and min((root.diagonal() ** 2 / gram[0].diagonal()).tolist()) > SINGULAR:
            return solution[None]
    elif len(gram) > 1:
        try:
            return np.linalg.solve(gram, rhs)
        except np.linalg.LinAlgError:
            pass
    elif independence(gram[0]).min() > SINGULAR:
        scale = np.sqrt(gram[0].diagonal())[:, None]
        return np.linalg.solve(gram / (scale * scale.T), rhs / scale) / scale
    return pseudo_inverse(gram) @ rhs


def pseudo_inverse(gram: Array) -> Array:
    """Return a generalised inverse whose rank does not depend on the variables' units."""
    scale = np.sqrt(np.abs(gram.diagonal(axis1=-2, axis2=-1)))
    scale = np.where(scale > 0, scale, 1.0)[..., None]
    size, basis = np.linalg.eigh(np.nan_to_num(gram / scale / scale.swapaxes(-1, -2)))
    kept = size > SINGULAR * size[..., -1:]
    basis = basis / scale
    inverse = np.divide(1.0, size, out=np.zeros_like(size), where=kept)
    return (basis * inverse[..., None, :]) @ basis.swapaxes(-1, -2)


def independence(gram: Array) -> Array:
    """Return the share of each variable that the earlier ones leave unexplained.

    All are zero if the Cholesky factorisation breaks down.
    """
    if 0 < len(gram) <= _SERIAL_ORDER:
        root, failed = dpotrf(gram, lower=True)
        return np.zeros(len(gram)) if failed else root.diagonal() ** 2 / gram.diagonal()
    try:
        return np.linalg.cholesky(gram).diagonal() ** 2 / gram.diagonal()
    except np.linalg.LinAlgError:
        return np.zeros(len(gram))


def most_dependent(gram: Array) -> list[int]:
    """Return the variables that make up the combination with the least variance."""
    scale = np.sqrt(np.where(gram.diagonal() > 0, gram.diagonal(), 1.0))
    weights = np.abs(np.linalg.eigh(gram / np.outer(scale, scale))[1][:, 0])
    return np.flatnonzero(weights > 1e-3 * weights.max()).tolist()


def inverse_root(covariance: Array) -> Array:
    """Return upper triangular L with ``L @ L.T`` the inverse of `covariance`, batched."""
    order = covariance.shape[-1]
    if covariance.size == order**2 and order <= _SERIAL_ORDER:
        root, failed = dpotrf(covariance.reshape(order, order))
        if not failed:
            return dtrtri(root)[0].reshape(covariance.shape)
    scale = np.sqrt(covariance.diagonal(axis1=-2, axis2=-1))[..., None]
    root = np.linalg.cholesky(covariance / scale / scale.swapaxes(-1, -2))
    return np.linalg.inv(root).swapaxes(-1, -2) / scale


def root_of(covariance: Array) -> Array:
    """Return R with ``R.T @ R`` equal to a `covariance` that may be singular."""
    try:
        return np.linalg.cholesky(covariance).T
    except np.linalg.LinAlgError:
        scale = np.sqrt(np.where(covariance.diagonal() > 0, covariance.diagonal(), 1.0))
        size, basis = np.linalg.eigh(covariance / scale / scale[:, None])
        return (basis * np.sqrt(np.maximum(size, 0.0))).T * scale
