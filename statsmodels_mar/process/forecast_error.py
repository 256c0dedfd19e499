"""The variance of each series' forecast error, with no series-by-series matrix.

The response at each horizon is a sum of Kronecker products, one for each distinct product of row
factors. Their number can grow geometrically, so from the step where that would cost more, the
responses are carried on shock by shock.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from .._typing import Array
from ..linalg.covariance import Covariance
from ..linalg.moments import blocks
from ..linalg.pooled import Pooled
from .polynomial import LagPolynomial

# A response: for each sequence of row factors, the row and the column part of its product.
_Products = dict[tuple[int, ...], tuple[Array, Array]]


def forecast_variances(polynomial: LagPolynomial, noise: Covariance, steps: int) -> Array:
    """Return the variances ``(steps, k)`` 1..steps periods ahead, for known coefficients."""
    added = np.zeros((steps, polynomial.width))
    added[0] = noise.variances()
    if polynomial.order and steps > 1:
        recent: list[_Products] = [{(): noise.roots}]
        done = 1
        while noise.shape == polynomial.shape and done < steps:
            if not _products_pay(polynomial, recent, steps - done):
                break
            recent = [*recent, _advance(polynomial, recent)][-polynomial.order :]
            added[done], done = _squares(recent[-1], polynomial.shape), done + 1
        if done < steps:
            added[done:] = _by_shock(polynomial, recent, steps - done)
    return added.cumsum(axis=0)


def _products_pay(polynomial: LagPolynomial, recent: list[_Products], left: int) -> bool:
    """Say whether to take the next of `left` steps as Kronecker products."""
    (m, n), k, counts = polynomial.shape, polynomial.width, [len(x) for x in recent]
    if k <= 64:
        return False
    growth = max([1.0, *(after / before for before, after in pairwise(counts[-2:]) if before)])
    count, by_shock = max(counts) * growth, k * k * (m + n) * len(polynomial.terms)
    step = count**2 * (m * m + n * n + k) + count * (m**3 + n**3)
    if step < by_shock / 2:
        return True
    finishing = step * sum(growth ** (2 * i) for i in range(min(left, 30))) * max(left / 30, 1)
    return finishing < sum(counts) * k * k + left * by_shock


def _advance(polynomial: LagPolynomial, recent: list[_Products]) -> _Products:
    """Return the next response. Pooled factors commute, and the identity adds no product."""
    products: _Products = {}
    commute = all(isinstance(A, Pooled) for _, A, _ in polynomial.terms)
    for lag, A, B in polynomial.terms:
        for word, (row, column) in (recent[-lag] if lag <= len(recent) else {}).items():
            if isinstance(A, Pooled) and not A.shared:
                column = A.own * column
            else:
                word = tuple(sorted((id(A), *word))) if commute else (id(A), *word)
                row = A @ row
                # A has unit norm, so over many steps it would underflow while B overflowed.
                size = np.linalg.norm(row) + 1e-300
                row, column = row / size, column * size
            # Every route to a word leaves its row part with the same scale.
            products[word] = row, B @ column + (products[word][1] if word in products else 0.0)
    return products


def _squares(products: _Products, shape: tuple[int, int]) -> Array:
    """Return the sum over shocks of each series' squared response."""
    total = np.zeros(shape)
    if products:
        left, right = (np.stack(side, axis=1) for side in zip(*products.values(), strict=True))
        for start, stop in blocks(0, len(products), len(products) * max(shape), least=32):
            # Only the upper triangle is formed, so what lies beside the block counts twice.
            rows, columns = (x[:, start:] @ x[:, start:stop].swapaxes(1, 2) for x in (left, right))
            rows[:, stop - start :] *= 2
            total += rows.reshape(shape[0], -1) @ columns.reshape(shape[1], -1).T
    return total.ravel()


def _by_shock(polynomial: LagPolynomial, recent: list[_Products], steps: int) -> Array:
    """Continue the `recent` responses to each shock, a few shocks at a time; ``(steps, k)``."""
    k, p = polynomial.width, polynomial.order
    sides = [[np.stack(x, axis=2) for x in zip(*each.values(), strict=True)] for each in recent]
    rows, columns = next((len(x[0]), len(x[1])) for x in sides if x)
    added, chunk = np.zeros((steps, k)), max(2**21 // (k * columns * (steps + p)), 1)
    for first in range(0, rows, chunk):
        count = min(chunk, rows - first)
        history = np.zeros((p, count * columns, *polynomial.shape))
        for past, side in zip(history[::-1], sides[::-1], strict=False):
            if side:
                impacts = np.tensordot(side[0][:, first : first + count], side[1], (2, 2))
                past[:] = impacts.transpose(1, 3, 0, 2).reshape(past.shape)
        responses = polynomial.run(np.zeros((steps, *history.shape[1:])), history)
        added += np.einsum("hrab,hrab->hab", responses, responses).reshape(steps, k)
    return added
