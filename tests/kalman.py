"""statsmodels' Kalman smoother for a fitted model in levels, as an independent check."""

import numpy as np
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother


def in_levels(results, diff):
    """Return the VAR coefficients in levels, for an order of 0 or 1 in each column."""
    coefs, k = results.coefs, results.neqs
    if not np.any(diff):
        return coefs
    D, blank = np.diag(np.resize(diff, k) * 1.0), np.zeros((1, k, k))
    return np.concatenate([coefs, blank]) + np.concatenate([D[None], -coefs @ D])


def smoother(y, coefs, intercept, sigma):
    """Return the smoother of flat `y` after its first periods, which are complete and given."""
    p, k = coefs.shape[:2]
    model = KalmanSmoother(k, k * p, k)
    model.bind(np.ascontiguousarray(y[p:]))
    transition = np.vstack([np.hstack(list(coefs)), np.eye(k * (p - 1), k * p)])
    constant, selection = np.r_[intercept.ravel(), np.zeros(k * (p - 1))], np.eye(k * p, k)
    model["design"], model["selection"], model["state_cov"] = selection.T, selection, sigma
    model["transition"], model["state_intercept"] = transition, constant
    model.initialize_known(
        transition @ y[:p][::-1].ravel() + constant, selection @ sigma @ selection.T
    )
    # By default it stops updating covariances that seem to have converged.
    model.tolerance = 0.0
    return model


def smooth(y, coefs, intercept, sigma):
    """Return the means and variances of ``y[p:]``, and the log-likelihood."""
    k, smoothed = y.shape[1], smoother(y, coefs, intercept, sigma).smooth()
    return (
        smoothed.smoothed_state[:k].T,
        smoothed.smoothed_state_cov.diagonal()[:, :k],
        smoothed.llf,
    )
