from itertools import combinations

import numba
import numpy as np
import pytest

from orthoshop_solver.kernels import graph as graphs
from orthoshop_solver.kernels import moves, neighbourhood
from orthoshop_solver.kernels.chance import new_stream
from orthoshop_solver.kernels.distance import distance, new_ruler
from orthoshop_solver.kernels.graph import Solution, load, new_graph
from orthoshop_solver.kernels.routing import routing_of
from tests.solver.random_shops import random_shop, random_solution

# Few machines and short durations make revisits, zeros and ties the rule.
SHOPS = [
    random_shop(seed, jobs=5, steps=5, machines=3, choices=choices, longest=longest)
    for seed in range(6)
    for choices in (1, 3)
    for longest in (1, 9)
]


@numba.njit
def find_moves(shop, graph, found, stream):
    count = neighbourhood.find_moves(shop, graph, graphs.makespan_of(shop, graph), found, stream)
    return [n for n in range(count) if moves.is_feasible(graph, neighbourhood.move_at(found, n))]


@numba.njit
def make_move(shop, graph, found, index):
    move = neighbourhood.move_at(found, index)
    first, last = moves.apply_move(shop, graph, move)
    graphs.update_times(graph, first, last)
    return move


def assert_acyclic(graph):
    operations = np.arange(graph.nobody)
    assert graph.place[graph.order].tolist() == operations.tolist()
    for successor in graph.job_next[:-1], graph.machine_next[:-1]:
        real = successor != graph.nobody
        assert (graph.place[operations[real]] < graph.place[successor[real]]).all()


@pytest.mark.parametrize("shop", SHOPS)
def test_no_move_makes_a_cycle_or_leaves_a_stale_time(shop):
    routing, stream, random = routing_of(shop), new_stream(1, 0), np.random.default_rng(1)
    graph, fresh = new_graph(routing), new_graph(routing)
    found = neighbourhood.new_neighbours(routing)
    here, tried = random_solution(routing, 0), 0
    for _ in range(25):
        load(routing, graph, here)
        for index in random.permutation(find_moves(routing, graph, found, stream)):
            load(routing, graph, here)
            move = make_move(routing, graph, found, index)
            assert graph.machine_prev[move.operation] == move.prev
            assert_acyclic(graph)
            load(routing, fresh, Solution(graph.order, graph.choice))
            assert graph.finish.tolist() == fresh.finish.tolist()
            assert graph.tail.tolist() == fresh.tail.tolist()
            tried += 1
        here = Solution(graph.order.copy(), graph.choice.copy())
    assert tried or graph.finish.max() == max(np.bincount(routing.machine, routing.duration))


def test_the_estimate_of_a_swap_is_the_longest_path_through_the_pair():
    routing = routing_of(random_shop(1, jobs=8, steps=8, machines=8, shortest=1, longest=99))
    graph, found = new_graph(routing), neighbourhood.new_neighbours(routing)
    swaps = 0
    for seed in range(20):
        here = random_solution(routing, seed)
        load(routing, graph, here)
        successor = graph.machine_next.copy()
        for index in find_moves(routing, graph, found, new_stream(seed, 0)):
            load(routing, graph, here)
            move = make_move(routing, graph, found, index)
            if successor[move.operation] == move.prev != graph.nobody:
                pair = [move.operation, move.prev]
                through = graph.finish[pair] - graph.duration[pair] + graph.tail[pair]
                assert found.estimate[index] == through.max()
                swaps += 1
    assert swaps > 20


@pytest.mark.parametrize("shop", SHOPS)
def test_distance_counts_pairs_and_choices(shop):
    routing = routing_of(shop)
    one, other = random_solution(routing, 1), random_solution(routing, 2)
    here, there = np.argsort(one.order), np.argsort(other.order)
    same = np.flatnonzero(one.choice == other.choice)
    pairs = sum(
        routing.machine[one.choice[a]] == routing.machine[one.choice[b]]
        and (here[a] < here[b]) != (there[a] < there[b])
        for a, b in combinations(same, 2)
    )
    assert distance(routing, new_ruler(routing), one, other) == (pairs, shop.operations - len(same))
