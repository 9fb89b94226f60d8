import math

import numpy as np
import pytest
from scipy.stats import ttest_rel

from orthoshop_analysis.tuning import Plan, Round
from orthoshop_analysis.tuning.confirmation import Confirmation


def test_the_confirmation_is_a_paired_t_interval():
    responses = np.random.default_rng(0).normal([[[0]], [[3]]], 1, (2, 1, 10))
    measured = Round(Plan("confirmation", [{}, {}], [0], 10), responses, responses > 99)
    confirmation = Confirmation.of(measured, [""], maximise=False)
    interval = ttest_rel(responses[1, 0], responses[0, 0]).confidence_interval()
    assert (confirmation.gain.low, confirmation.gain.high) == pytest.approx(tuple(interval))
    assert confirmation.verdict == "better"
    assert Confirmation.of(measured, [""], maximise=True).verdict == "worse"
    for lost, verdict in [(1, "better"), (3, None), (7, "worse")]:
        responses[0, 0, :lost] = math.nan
        assert Confirmation.of(measured, [""], maximise=False).verdict == verdict


def test_a_confirmation_on_many_instances_is_over_the_instances():
    responses = np.random.default_rng(0).normal(-100, 0.1, (2, 8, 30))
    responses[1] += 0.5 + 2 * (-1) ** np.arange(8)[:, None]
    measured = Round(Plan("confirmation", [{}, {}], [*range(8)], 30), responses, responses > 99)
    confirmation = Confirmation.of(measured, list("abcdefgh"), maximise=False)
    interval = ttest_rel(*responses.mean(axis=2)[::-1]).confidence_interval()
    assert (confirmation.gain.low, confirmation.gain.high) == pytest.approx(tuple(interval))
    assert confirmation.verdict == "within noise"
