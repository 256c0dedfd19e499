"""The test of time reversibility."""

import numpy as np
import pytest
from support import close, draw, factors, flat

from statsmodels_mar import MatrixAR


@pytest.mark.parametrize(("shape", "length"), [((2, 2), 41), ((6, 5), 40)])
def test_reversibility_matches_sign_flipping(shape, length):
    x = draw(factors(*shape, 0.5, symmetric=True), length)
    centred = flat(x - x.mean(axis=0))
    white = np.linalg.qr(centred)[0] if shape == (2, 2) else centred / centred.std(axis=0)

    def asymmetry(y):
        product = y.T @ np.roll(y, 1, axis=0)
        return ((product - product.T) ** 2).sum()

    spectrum, rng = np.fft.rfft(white, axis=0), np.random.default_rng(0)
    flips = (
        spectrum.real + 1j * spectrum.imag * rng.choice([-1, 1], (len(spectrum), 1))
        for _ in range(4000)
    )
    null = np.array([asymmetry(np.fft.irfft(flip, length, axis=0)) for flip in flips])
    test = MatrixAR(x).fit(1).test_reversibility()
    assert test.df == pytest.approx(2 * null.mean() ** 2 / null.var(), rel=0.1)
    assert test.pvalue == pytest.approx((null >= asymmetry(white)).mean(), abs=0.05)
    assert "Satterthwaite" in test.notes[0] and "Not reliable" in test.notes[1]


@pytest.mark.parametrize(("shape", "length"), [((2, 2), 1201), ((4, 3), 41)])
def test_the_moments_are_exact_by_either_gram_matrix(shape, length):
    x = draw(factors(*shape, 0.5, symmetric=True), length)
    spectrum = np.fft.rfft(np.linalg.qr(flat(x - x.mean(axis=0)))[0], axis=0)[1:]
    periodogram = spectrum[:, :, None] * spectrum[:, None].conj()
    sines = np.sin(2 * np.pi / length * np.outer(np.arange(1, len(spectrum) + 1), [1, 2]))
    terms = flat(sines[:, :, None, None] * periodogram.imag[:, None])
    gram = terms @ terms.T
    scale = gram.trace() / ((gram**2).sum() - (gram.diagonal() ** 2).sum())
    test = MatrixAR(x).fit(1).test_reversibility(2)
    close([test.test_statistic, test.df], [scale * gram.sum(), scale * gram.trace()])
