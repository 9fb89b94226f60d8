import math
from collections import Counter
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime

from orthoshop_analysis.tuning import Choice, Interval, Problem, Space, key_of, next_plan
from orthoshop_analysis.tuning.coordinates import Coordinates
from orthoshop_analysis.tuning.kernel import Prior
from orthoshop_analysis.tuning.likelihood import Likelihood
from orthoshop_analysis.tuning.scales import observe
from orthoshop_core.errors import InputError
from tests.analysis.tuning.playing import UNIT, noisy, play, runs_of, spent, summary, tuned


def best(rounds):
    return rounds[-1].plan.runs[0]


def valley(run, _=0):
    x, y = run["x"] - 0.83, math.log10(run["y"]) + 2.3
    return 20 * x**2 + y**2 + 4 * x * y + (run["mode"] != "b")


@pytest.fixture(scope="module")
def problem():
    factors = {
        "x": UNIT,
        "y": Interval(1e-3, 1, log=True),
        "mode": Choice(tuple("abc")),
        "idle": UNIT,
    }
    return Problem(Space(factors), budget=120, seed=1)


@pytest.fixture(scope="module")
def rounds(problem):
    return play(problem, noisy(valley))


def test_it_finds_an_optimum_that_no_screening_level_is_near(rounds):
    assert valley(best(rounds)) < 0.03 < min(map(valley, rounds[0].plan.runs))


def test_it_starts_with_an_orthogonal_array(rounds):
    plan = rounds[0].plan
    assert (plan.array, len(plan.levels)) == ("L27", 4)
    for one, other in combinations(plan.levels, 2):
        pairs = Counter((run[one], run[other]) for run in plan.runs)
        assert len(pairs) == 9 and len(set(pairs.values())) == 1


def test_every_fixed_factor_has_a_reason(problem, rounds):
    for plan in (each.plan for each in rounds if each.plan.kind == "narrowing"):
        assert sorted([*plan.levels, *plan.reasons]) == sorted(problem.space.names)
    reasons = rounds[-1].plan.reasons
    assert reasons["idle"].startswith("little effect") and reasons["mode"].startswith("settled: b")


def test_a_plan_follows_from_the_rounds_before_it(problem, rounds):
    for done in (0, 2, len(rounds) - 1):
        assert next_plan(problem, rounds[:done]) == rounds[done].plan


def test_the_gradient_of_the_likelihood(problem):
    rounds = play(replace(problem, budget=50, instances=3), noisy(valley))
    seen = observe(problem.space, rounds, [each.responses for each in rounds], 3)
    likelihood = Likelihood(Coordinates(problem.space), seen, tamed=True)
    prior = Prior(likelihood.coordinates)
    at = np.random.default_rng(0).normal(0.5, 0.5, len(prior.deviations))
    numeric = approx_fprime(at, lambda x: likelihood.misfit(prior.shape(x))[0], 1e-6)
    slope = likelihood.misfit(prior.shape(at))[1] * prior.deviations
    assert slope == pytest.approx(numeric, abs=2e-3)


@pytest.mark.parametrize(("budget", "instances"), [(11, 1), (37, 1), (73, 4), (90, 50)])
def test_a_noisy_program_gets_the_whole_budget(problem, budget, instances):
    rounds = play(replace(problem, budget=budget, instances=instances), noisy(valley))
    assert spent(rounds) == budget


def test_a_larger_budget_goes_on_to_another_confirmation(problem):
    respond, short = noisy(valley), replace(problem, budget=20)
    earlier = play(short, respond)
    rounds = play(problem, respond, earlier=earlier)
    assert spent(rounds) == 120 and [x.plan.kind for x in rounds].count("confirmation") == 2
    assert valley(summary(problem, rounds).best) < 0.03 < valley(summary(short, earlier).best)
    assert summary(problem, rounds[:-1]).best is None


@pytest.mark.parametrize(("declared", "repeats"), [(False, 3), (True, 1)])
def test_a_program_without_noise_is_not_repeated(problem, declared, repeats):
    rounds = play(replace(problem, budget=80, deterministic=declared), valley)
    assert spent(rounds) == 80 and len(set(map(key_of, runs_of(rounds)))) == 80 - repeats
    assert valley(best(rounds)) < 0.001


@pytest.mark.parametrize("budget", [30, 500])
def test_a_small_space_is_searched_whole(budget):
    space = Space({"rule": Choice(tuple("abcd")), "n": Interval(1, 6, whole=True)})
    costs = dict(
        zip(product("abcd", range(1, 7)), np.random.default_rng(0).random(24), strict=True)
    )
    problem = Problem(space, budget, 0)
    rounds = play(problem, lambda run, _: costs[run["rule"], run["n"]])
    assert {(run["rule"], run["n"]) for run in runs_of(rounds)} == set(costs)
    assert tuple(best(rounds).values()) == min(costs, key=costs.get) and spent(rounds) <= 28
    assert summary(problem, rounds).to_json()["deterministic"]


def test_a_small_space_with_noise_spends_the_rest_on_its_leaders():
    problem = Problem(Space({"n": Choice(tuple("abcdef"))}), 200, 0)
    rounds = play(problem, noisy(lambda run: "cafebd".index(run["n"]) / 5, 0.2))
    assert spent(rounds) == 200 and best(rounds) == {"n": "c"}


def test_the_gain_over_the_present_setting_is_measured():
    present = {"x": 0.123456789}
    problem = Problem(Space({"x": UNIT}, defaults=present, also_try=[{"x": 0.9}]), 80, 0)
    rounds = play(problem, noisy(lambda run: 10 + 20 * (run["x"] - 0.623456789) ** 2))
    assert rounds[0].plan.runs[0] == present and {"x": 0.9} in rounds[1].plan.runs
    [found] = summary(problem, rounds).confirmations()
    assert found.verdict == "better" and found.gain.mean == pytest.approx(100 * 5 / 15, abs=1)


def test_a_present_setting_that_is_best_stays():
    problem = Problem(Space({"rule": Choice(tuple("abc"))}, defaults={"rule": "b"}), 40, 0)
    found = tuned(problem, noisy(lambda run: run["rule"] != "b"))
    assert found.best == {"rule": "b"}
    assert found.verdicts()[0] == "Nothing was found that beats the defaults."


@pytest.mark.parametrize("seed", range(3))
def test_without_noise_the_verdict_rests_on_every_instance(seed):
    space = Space({"way": Choice(("old", "new", "bad"))}, defaults={"way": "old"})
    costs = {"old": [100] * 10, "new": [20, 20] + [102] * 8, "bad": [200] * 10}
    found = tuned(Problem(space, 100, seed, instances=10), lambda run, at: costs[run["way"]][at])
    [confirmation] = found.confirmations()
    assert found.best == {"way": "new"} and confirmation.gain.mean == pytest.approx(14.4)


def test_a_verdict_on_some_of_the_instances_says_so(problem):
    found = tuned(replace(problem, budget=40, instances=30), noisy(valley))
    assert found.verdicts()[0].endswith("These are only 4 of the 30 instances.")


def test_one_and_true_are_two_levels():
    problem = Problem(Space({"x": Choice((1, True, 1.0, "1x"))}), 30, 0)
    assert tuned(problem, lambda run, _: run["x"] is not True).best["x"] is True


def test_a_bound_that_depends_on_another_factor_holds_in_every_run():
    whole = Interval(1, 20, whole=True)
    space = Space({"ants": whole, "elite": whole}, bounds={"elite": ("1", "floor(ants / 2)")})
    rounds = play(Problem(space, 60, 0), noisy(lambda run: run["ants"] - 3 * run["elite"]))
    assert all(1 <= run["elite"] <= run["ants"] // 2 for run in runs_of(rounds))
    assert best(rounds) == {"ants": 20, "elite": 10}


def test_conditions_and_forbidden_combinations_hold_in_every_run():
    space = Space(
        {"kind": Choice(tuple("abcde")), "q": UNIT, "r": UNIT, "n": Interval(1, 20, whole=True)},
        conditions={"r": "q > 0.5", "q": "kind == 'd'"},
        forbidden=["n > 12 & kind != 'a'"],
    )
    rounds = play(
        Problem(space, 100, 4), lambda run, _: -run["n"] / 20 - 1.5 * ("q" in run) - run.get("q", 0)
    )
    for run in (run for each in rounds for run in each.plan.runs):
        assert ("q" in run) == (run["kind"] == "d") and ("r" in run) == (run.get("q", 0) > 0.5)
        assert run["n"] <= 12 or run["kind"] == "a"
    assert (best(rounds)["kind"], best(rounds)["n"]) == ("d", 12)


FACTORS = [
    UNIT,
    Interval(1, 2, whole=True),
    Interval(1e-9, 1e9, log=True),
    Interval(0.001, 0.013, digits=2),
    Choice(("only",)),
    Choice((True, False)),
    Choice(tuple("abcdefghijkl")),
    Choice((8, 1, 0.5, 3)),
]


@settings(max_examples=20)
@given(
    factors=st.lists(st.sampled_from(FACTORS), min_size=1, max_size=6),
    budget=st.integers(25, 70),
    instances=st.integers(1, 12),
    others=st.integers(0, 5),
    with_defaults=st.booleans(),
    responses=st.sampled_from([(0,), (math.nan,), (1, 2, math.nan), (-1e300, 1e-300, 1e300)]),
)
def test_any_tuning_ends_confirmed_and_within_budget(
    factors, budget, instances, others, with_defaults, responses
):
    named = {f"f{number}": factor for number, factor in enumerate(factors)}
    defaults = {name: each.value(0.3) for name, each in named.items() if with_defaults}
    space, chance = Space(named, defaults=defaults), np.random.default_rng(budget)
    rounds = play(Problem(space, budget, 0, instances, others), lambda *_: chance.choice(responses))
    plans = [each.plan for each in rounds]
    assert sum(plan.trials for plan in plans) <= budget and min(plan.trials for plan in plans) > 0
    assert [plan.kind for plan in plans if plan.confirms] == ["confirmation", "transfer"][
        : 1 + bool(others)
    ]
    assert all(run in space for plan in plans for run in plan.runs)
    assert not defaults or defaults in plans[-1].runs


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"conditions": {"x": "y > 0", "y": "x > 0"}}, "circle"),
        ({"forbidden": ["xx > 0"]}, '"xx" is not a factor. Did you mean "x"'),
        ({"defaults": {"x": 0.5}}, '"y" has none'),
        ({"forbidden": ["x >= 0"]}, "are forbidden"),
    ],
)
def test_a_space_that_makes_no_sense_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        next_plan(Problem(Space({"x": UNIT, "y": UNIT}, **options), 50, 0), [])
