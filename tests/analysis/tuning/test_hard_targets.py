"""Each target has a known optimum, and a trap for a simple search."""

import math

import numpy as np
import pytest

from orthoshop_analysis.tuning import Choice, Interval, Problem, Space
from tests.analysis.tuning.playing import UNIT, noisy, play, runs_of, summary, tuned

SQUARE = Space({"x": UNIT, "y": UNIT})


def bowl(run):
    return 1 + 5 * (run["x"] - 0.3) ** 2 + 5 * (run["y"] - 0.7) ** 2


def test_the_best_branch_looks_worse_at_first():
    space = Space(
        {"method": Choice(("plain", "clever")), "x": UNIT, "y": UNIT},
        conditions={"x": "method == 'clever'", "y": "method == 'clever'"},
    )

    def cost(run):
        return 30 * ((run["x"] - 0.68) ** 2 + (run["y"] - 0.32) ** 2) if "x" in run else 1

    assert cost(tuned(Problem(space, 100, 0), noisy(cost)).best) < 0.1


def test_a_narrow_slanted_valley():
    def cost(run):
        return 300 * (run["x"] - run["y"] - 0.2) ** 2 + 4 * (run["x"] + run["y"] - 1.3) ** 2

    best = tuned(Problem(SQUARE, 100, 0), noisy(cost)).best
    assert best == pytest.approx({"x": 0.75, "y": 0.55}, abs=0.05)


def test_the_deepest_of_many_basins():
    def cost(run):
        misses = 6 * (np.array([run["x"], run["y"]]) - (0.62, 0.27))
        return np.sum(misses**2 + 3 * (1 - np.cos(2 * np.pi * misses)))

    best = tuned(Problem(SQUARE, 150, 0), noisy(cost, 0.2)).best
    assert best == pytest.approx({"x": 0.62, "y": 0.27}, abs=0.02)


def test_an_optimum_at_the_ends_of_the_ranges():
    space = Space({"x": UNIT, "n": Interval(1, 500, log=True, whole=True)})
    best = tuned(Problem(space, 60, 0), noisy(lambda run: 3 * run["x"] - math.log(run["n"]))).best
    assert best == pytest.approx({"x": 0, "n": 500}, abs=0.01)


def test_three_factors_of_twenty_are_found_and_named():
    space = Space({f"x{number}": UNIT for number in range(20)})
    optimum = {"x3": 0.2, "x11": 0.7, "x17": 0.35}

    def cost(run):
        return sum(5 * (run[name] - value) ** 2 for name, value in optimum.items())

    found = tuned(Problem(space, 150, 0), noisy(cost)).to_json()
    assert cost(found["best"]) < 0.03
    assert {name for name, effect in found["effects"].items() if effect > 0.2} == set(optimum)


def test_the_best_of_thirty_levels():
    levels = tuple(f"rule{number}" for number in range(30))
    costs = dict(zip(levels, np.random.default_rng(0).permutation(30) / 5, strict=True))
    problem = Problem(Space({"rule": Choice(levels), "x": UNIT}), 120, 0)
    best = tuned(problem, noisy(lambda run: costs[run["rule"]] + (run["x"] - 0.4) ** 2)).best
    assert costs[best["rule"]] == 0


def test_a_large_instance_does_not_drown_the_others_when_maximising():
    problem = Problem(Space({"x": UNIT}), budget=150, seed=3, instances=3, maximise=True)
    found = tuned(problem, lambda run, i: 1000**i * (2 - (run["x"] - (0.2, 0.2, 0.8)[i]) ** 2))
    assert found.best["x"] == pytest.approx(0.4, abs=0.1)


def test_a_few_terrible_trials_do_not_hide_the_optimum():
    luck = np.random.default_rng(0)
    respond = noisy(lambda run: bowl(run) * (5 if luck.random() < 0.08 else 1), 0.02)
    assert bowl(tuned(Problem(SQUARE, 120, 0), respond).best) < 1.01


@pytest.mark.parametrize("maximise", [False, True])
@pytest.mark.parametrize("penalty", [99999, 1e30, 1.7976931348623157e308])
def test_a_penalty_does_not_drown_the_bowl(penalty, maximise):
    sign, cost = -1 if maximise else 1, noisy(bowl, 0.01)
    problem = Problem(SQUARE, 60, 0, maximise=maximise)
    found = tuned(problem, lambda run, _: sign * (penalty if run["x"] > 0.45 else cost(run, 0)))
    assert bowl(found.best) < 1.02


def test_it_keeps_away_from_failures_and_missed_targets():
    # Both lie where the measured values alone would lead.
    best = tuned(
        Problem(SQUARE, budget=80, seed=2),
        lambda run, _: math.nan if run["x"] > 0.7 else 10 - run["x"] - run["y"],
        censor=lambda run: run["y"] > 0.7,
    ).best
    assert 0.55 < best["x"] <= 0.7 and 0.3 < best["y"] <= 0.7


def test_a_setting_that_fails_on_one_instance_is_not_recommended():
    cost = noisy(bowl)
    best = tuned(
        Problem(SQUARE, 150, 0, instances=4),
        lambda run, at: math.nan if at == 2 and run["x"] < 0.35 else cost(run, at),
    ).best
    assert 0.35 <= best["x"] < 0.5


@pytest.mark.parametrize("failure", [math.nan, 99999])
@pytest.mark.parametrize("seed", [0, 4])
def test_one_instance_of_many_that_fails_at_the_optimum_is_heeded(failure, seed):
    found = tuned(
        Problem(SQUARE, 130, seed, instances=7),
        lambda run, at: failure if at == 3 and run["x"] > 0.5 else 10 - 5 * run["x"] + run["y"],
    )
    assert 0.3 < found.best["x"] <= 0.5 and found.confirmations()


@pytest.mark.parametrize(("edge", "low", "high"), [(0.5, 0, 0.5), (-1, 0.95, 1)])
def test_a_region_that_fails_at_times_is_told_from_bad_luck(edge, low, high):
    luck, cost = np.random.default_rng(0), noisy(lambda run: 10 - 5 * run["x"] + run["y"])
    share = 0.3 if edge > 0 else 0.1
    found = tuned(
        Problem(SQUARE, 200, 0),
        lambda run, at: math.nan if run["x"] > edge and luck.random() < share else cost(run, at),
    )
    assert low <= found.best["x"] <= high
    assert ("may fail at times too" in " ".join(found.verdicts())) == (edge < 0)


def test_an_instance_on_which_all_fail_is_named_and_blamed_on_no_setting():
    cost = noisy(bowl)
    problem = Problem(SQUARE, 100, 0, instances=3)
    found = tuned(problem, lambda run, at: math.nan if at == 1 else cost(run, at))
    assert bowl(found.best) < 1.05
    assert 'Every trial on "i1" failed, whatever the settings.' in found.verdicts()


def test_a_winner_that_fails_in_its_confirmation_gives_way():
    problem = Problem(SQUARE, 60, 0)
    rounds = play(problem, noisy(bowl))
    winner = summary(problem, rounds).best
    rounds[-1].responses[0, 0, 0] = math.nan
    found = summary(problem, rounds)
    assert found.best != winner and found.best in runs_of(rounds) and bowl(found.best) < 1.1
    assert found.confirmations() == [] and "not confirmed" in found.verdicts()[0]


def test_nothing_is_recommended_if_everything_fails():
    found = tuned(Problem(SQUARE, 40, 0), lambda *_: math.nan)
    assert found.best is None and found.verdicts()[0].startswith("No setting is recommended")


def test_it_finds_the_one_corner_that_works():
    cost = noisy(bowl)
    best = tuned(
        Problem(SQUARE, 120, 0),
        lambda run, at: cost(run, at) if run["x"] < 0.12 and run["y"] > 0.5 else math.nan,
    ).best
    assert best["x"] < 0.12 and best["y"] == pytest.approx(0.7, abs=0.15)
