import numpy as np
from hypothesis import given

from orthoshop_solver.kernels.distance import distance, new_ruler
from orthoshop_solver.kernels.graph import new_graph
from orthoshop_solver.kernels.routing import routing_of
from orthoshop_solver.search.islands.crossover import child_of
from tests.solver.random_shops import keeps_jobs_in_order, random_shop, random_solution, shops

SHOP = routing_of(random_shop(1, jobs=10, steps=10, machines=5, choices=2, shortest=1))


def children(shop, parents):
    graph, random = new_graph(shop), np.random.default_rng(1)
    return [child_of(shop, graph, parents, random) for _ in range(12)]


def apart(one, other):
    return sum(distance(SHOP, new_ruler(SHOP), one, other))


@given(shop=shops(jobs=6, steps=6, machines=4))
def test_a_child_is_valid_and_has_its_parents_machines(shop):
    routing = routing_of(shop)
    parents = [random_solution(routing, seed) for seed in range(3)]
    for child in children(routing, parents) + children(routing, parents[:2]):
        assert keeps_jobs_in_order(shop, child.order)
        assert np.any([child.choice == parent.choice for parent in parents], axis=0).all()


def test_equal_parents_have_an_equal_child():
    parent = random_solution(SHOP, 1)
    assert {apart(child, parent) for child in children(SHOP, [parent] * 3)} == {0}


def test_a_child_of_two_is_like_neither_and_two_outvote_a_third():
    one, other = random_solution(SHOP, 1), random_solution(SHOP, 2)
    for child in children(SHOP, [one, other]):
        assert min(apart(child, one), apart(child, other)) > 0
    assert min(apart(child, other) for child in children(SHOP, [one, other, other])) == 0
