import math
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from orthoshop_analysis.tuning.scores import score
from scipy.optimize import approx_fprime
from scipy.stats import ttest_rel
from threadpoolctl import threadpool_limits

from orthoshop_analysis.tuning import Choice, Interval, Plan, Problem, Round, Space, next_plan
from orthoshop_analysis.tuning.confirmation import Confirmation
from orthoshop_analysis.tuning.surface import Shape, Surface
from orthoshop_core.errors import InputError

UNIT = Interval(0.0, 1.0)


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    with threadpool_limits(1):
        yield


def play(problem, respond, censor=lambda run: False):
    """All rounds. `respond` gets a run and an instance's position."""
    rounds = []
    while plan := next_plan(problem, rounds):
        responses = np.array(
            [
                [[respond(run, each) for _ in range(plan.replicates)] for each in plan.instances]
                for run in plan.runs
            ],
            dtype=float,
        )
        censored = np.array([np.full(responses.shape[1:], censor(run)) for run in plan.runs])
        rounds.append(Round(plan, responses, censored))
    return rounds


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
    noise = np.random.default_rng(1)
    return play(problem, lambda run, _: valley(run) + noise.normal(0, 0.05))


def test_it_finds_an_optimum_that_no_screening_level_is_near(rounds):
    assert valley(best(rounds)) < 0.03 < min(map(valley, rounds[0].plan.runs))


def test_arrays_are_orthogonal(rounds):
    arrays = [each.plan for each in rounds if each.plan.array]
    assert {plan.kind for plan in arrays} == {"screening", "narrowing"}
    for plan in arrays:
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


def test_the_gradient_of_the_likelihood(problem, rounds):
    surface = Surface(problem.space, score(problem.space, rounds[:3], maximise=False))
    distances = [surface._distance(j, at, at) for j, (at, _) in enumerate(surface._levels)]
    free = np.random.default_rng(0).normal(-1, 0.5, 12)
    numeric = approx_fprime(free, lambda at: surface._misfit(Shape.unpack(at), distances)[0], 1e-6)
    assert surface._misfit(Shape.unpack(free), distances)[1] == pytest.approx(numeric, abs=1e-3)


def test_it_keeps_away_from_failures_and_missed_targets():
    # Both lie where the measured values alone would lead.
    rounds = play(
        Problem(Space({"x": UNIT, "y": UNIT}), budget=80, seed=2),
        lambda run, _: math.nan if run["x"] > 0.7 else 10 - run["x"] - run["y"],
        censor=lambda run: run["y"] > 0.7,
    )
    assert 0.3 < best(rounds)["x"] <= 0.7 and 0.3 < best(rounds)["y"] <= 0.7


def test_a_large_instance_does_not_drown_the_others_when_maximising():
    problem = Problem(Space({"x": UNIT}), budget=150, seed=3, instances=3, maximise=True)
    rounds = play(problem, lambda run, i: 1000**i * (2 - (run["x"] - (0.2, 0.2, 0.8)[i]) ** 2))
    assert best(rounds)["x"] == pytest.approx(0.4, abs=0.1)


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
