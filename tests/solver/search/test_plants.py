import random
from dataclasses import replace

import pytest

from orthoshop import read, solve
from orthoshop.errors import InputError
from orthoshop_solver.formats import read_shop, write_shop
from orthoshop_solver.search import Search, Stop
from orthoshop_solver.search.parameters import GaParameters, MemeticParameters
from orthoshop_solver.shops import (
    OBJECTIVES,
    Rules,
    Timeline,
    essence,
    to_value,
    value_bound,
    with_objective,
)
from tests.solver.random_plants import RULES, START, RandomPlant


def best_found(engine, shop, evaluations, seed=1):
    search = Search(shop, MemeticParameters(), Stop(evaluations=evaluations), seed)
    outcome = engine.submit(search).result()
    outcome.check(shop)
    return outcome


def mixes():
    """Each rule alone, all of them, and random mixes."""
    chance = random.Random(1)
    some = [[rule for rule in RULES if chance.random() < 0.5] for _ in range(60)]
    return [*([rule] for rule in RULES), *[RULES] * 9, *some]


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_reaches_the_optimum_of_brute_force_with_any_mix_of_rules(objective, local, tmp_path):
    solved = 0
    for seed, rules in enumerate(mixes()):
        plant = RandomPlant(seed, rules, jobs=2 + seed % 2, most_steps=3 - seed % 2)
        folder, optimum = plant.write(tmp_path / str(seed)), plant.optimum(objective)
        if optimum is None:
            with pytest.raises(InputError, match="fixed"):
                best_found(local, with_objective(read(folder, start=START), objective), 2000)
            continue
        shop = with_objective(read(folder, start=START), objective)
        outcome = best_found(local, shop, 30_000)
        value = outcome.schedule.value(shop)
        assert (to_value(shop, value), shop.to_time(outcome.makespan)) == optimum, (seed, rules)
        assert value_bound(shop) <= value == outcome.curve[-1].value
        assert outcome.lower_bound <= outcome.makespan
        solved += 1
    assert solved > 50


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_what_a_larger_search_reports_is_true_of_its_schedule(objective, local, tmp_path):
    """From 50 operations on, moves are given up early."""
    rules = [rule for rule in RULES if rule != "fixed"]
    folder = RandomPlant(3, rules, jobs=20, most_steps=5).write(tmp_path)
    shop = with_objective(read(folder, start=START), objective)
    outcome = best_found(local, shop, 400_000)
    assert outcome.schedule.value(shop) == outcome.curve[-1].value < outcome.curve[0].value
    stored = read_shop(write_shop(shop, "json"), "stored.json")
    assert (essence(stored), stored.reading.unit) == (essence(shop), "h")
    timeline = Timeline(shop, outcome.schedule)
    assert all(0 <= load.utilisation <= 1 for load in timeline.loads())
    assert timeline.end[timeline.critical_path()[-1]] == outcome.makespan


def test_breeding_reaches_the_proven_weighted_tardiness_of_a_textbook_shop(local, shared):
    shop = read(shared / "instances" / "la16.txt")
    work = [sum(time for ((_, time),) in route) for route in shop.routes()]
    due, weights = [13 * time // 10 for time in work], [4, 4, 2, 2, 2, 2, 2, 2, 1, 1]
    shop = replace(shop, rules=Rules(due=dict(enumerate(due)), weight=dict(enumerate(weights))))
    outcome = best_found(local, with_objective(shop, "tardiness"), 1_000_000)
    assert (outcome.curve[-1].value, outcome.generations > 1000) == (1169, True)


def test_a_plan_may_run_for_years_past_the_calendars_table(tmp_path):
    (tmp_path / "operations.csv").write_text("job,machine,hours\nA,M,4004\nB,M,4\nB,N,0\n")
    (tmp_path / "shifts.csv").write_text("days,from,to\nMon-Fri,06:00,14:00\n")
    solution = solve(tmp_path, start="2027-01-04T06:00", evaluations=1000)
    # 4,008 hours are 100 weeks of 40, and a Monday.
    assert max(slot["end_at"] for slot in solution.schedule) == "2028-12-04T14:00:00"


def test_a_target_is_a_value_of_the_objective(shared):
    solution = solve(shared / "plants" / "twt-la21", objective="tardiness", target=5000, time=60)
    assert solution.reached and 3560 <= solution.objective["value"] <= 5000


def test_fixed_starts_that_leave_no_plan_are_named(local):
    table = b"job,machine,duration,start\nA,M,4,\nA,N,1,5\nB,M,4,\nB,O,1,5\n"
    with pytest.raises(
        InputError, match=r"no plan that keeps.*step 2 of job .* at 8, and not at 5"
    ):
        best_found(local, read_shop(table, "pins.csv"), 2000)


def test_ga_refuses_rules_but_takes_due_dates_that_do_not_bind():
    shop = read_shop(b"job,machine,duration,due\nA,M,4,3\nB,M,1,2\n", "dues.csv")
    assert solve(shop, algorithm="ga", evaluations=2000).makespan == 5
    waiting = with_objective(replace(shop, rules=replace(shop.rules, wait={0: 1})), "tardiness")
    with pytest.raises(InputError, match=r"cannot honour .*waits, the objective tardiness"):
        Search(waiting, GaParameters(), Stop(seconds=1), seed=1)
