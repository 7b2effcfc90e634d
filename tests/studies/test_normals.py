import numpy as np
import pytest
from scipy import stats

from yorklab.studies.normals import EDGE, HEIGHT, TAIL, draw_bits, fill_normal


@pytest.fixture(scope="module")
def z():
    out = np.empty(20_000_000)
    fill_normal(*draw_bits(np.random.default_rng(0), len(out) // 2), out)
    return out


def test_the_layers_have_equal_areas_up_to_the_peak():
    areas = EDGE[1:-1] * np.diff(HEIGHT[1:])
    assert areas == pytest.approx(4.92867323399e-3, rel=1e-9)  # Marsaglia & Tsang's value


def test_counts_follow_the_normal_distribution(z):
    counts, edges = np.histogram(np.clip(z, -4.5, 4.5), 900, (-4.5, 4.5))
    shares = np.diff(stats.norm.cdf(np.r_[-np.inf, edges[1:-1], np.inf]))
    assert stats.chisquare(counts, len(z) * shares).pvalue > 0.01


def test_the_tail_is_right(z):
    tail = abs(z[abs(z) > TAIL])
    assert stats.binomtest(len(tail), len(z), 2 * stats.norm.sf(TAIL)).pvalue > 0.01
    assert stats.kstest(tail, stats.truncnorm(TAIL, np.inf).cdf).pvalue > 0.01


def test_moments_and_independence(z):
    error = 4 / np.sqrt(len(z))
    assert abs(z.mean()) < error
    assert abs(z.var() - 1) < error * np.sqrt(2)
    assert abs(np.mean(z[1:] * z[:-1])) < error
