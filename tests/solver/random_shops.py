"""Small random shops of every kind, and their optimum by brute force."""

from functools import cache

import numpy as np
from hypothesis import strategies as st

from orthoshop_solver.kernels.dispatch import dispatch, new_floor
from orthoshop_solver.kernels.graph import new_solution
from orthoshop_solver.shops import Shop


@st.composite
def shops(draw, jobs=3, steps=3, machines=3):
    """Uneven jobs, revisited and unused machines, zero durations, and choices in half of them."""
    count = draw(st.integers(1, machines))
    choice = st.tuples(st.integers(0, count - 1), st.sampled_from([0, 0, 1, 2, 3, 5, 8, 13]))
    operation = st.lists(
        choice, min_size=1, max_size=draw(st.sampled_from([1, 3])), unique_by=lambda pair: pair[0]
    )
    route = st.lists(operation, min_size=1, max_size=steps)
    routes = draw(st.lists(route, min_size=1, max_size=jobs))
    return Shop.from_routes("random", routes, count + draw(st.integers(0, 1)))


def random_shop(seed, jobs, steps, machines, choices=1, shortest=0, longest=9):
    random = np.random.default_rng(seed)

    def operation():
        picked = random.permutation(machines)[: random.integers(1, choices + 1)]
        return [(int(machine), int(random.integers(shortest, longest + 1))) for machine in picked]

    routes = [[operation() for _ in range(steps)] for _ in range(jobs)]
    return Shop.from_routes(f"random-{seed}", routes, machines)


def random_solution(routing, seed):
    solution = new_solution(routing)
    urgency = np.random.default_rng(seed).random(len(routing.job_of))
    dispatch(routing, new_floor(routing), urgency, solution)
    return solution


def keeps_jobs_in_order(shop, order):
    return order[np.argsort(shop.job_of[order], kind="stable")].tolist() == [
        *range(len(shop.job_of))
    ]


def optimum(shop):
    routes = tuple(tuple(map(tuple, route)) for route in shop.routes())
    return _optimum(routes, shop.machines)


@cache
def _optimum(routes, machines):
    def with_item(items, index, value):
        return (*items[:index], value, *items[index + 1 :])

    @cache
    def best(done, job_free, machine_free):
        endings = [
            best(
                with_item(done, job, done[job] + 1),
                with_item(job_free, job, end := max(job_free[job], machine_free[machine]) + ticks),
                with_item(machine_free, machine, end),
            )
            for job, route in enumerate(routes)
            if done[job] < len(route)
            for machine, ticks in route[done[job]]
        ]
        return min(endings, default=max(job_free))

    return best((0,) * len(routes), (0,) * len(routes), (0,) * machines)


def fingerprint(outcome):
    """All of an outcome that may not depend on the engine."""
    schedule = outcome.schedule
    return (
        outcome.makespan,
        outcome.reached,
        outcome.evaluations,
        outcome.generations,
        schedule.machine.tolist(),
        schedule.start.tolist(),
        [(point.evaluations, point.value) for point in outcome.curve],
    )
