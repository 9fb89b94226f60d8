from math import inf

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

from orthoshop import read
from orthoshop_solver.kernels import variation
from orthoshop_solver.kernels.chance import new_stream
from orthoshop_solver.kernels.decode import SPARE_ROWS, decode, evaluate, new_decoder
from orthoshop_solver.kernels.population import new_population, replace_worst
from orthoshop_solver.kernels.routing import routing_of
from orthoshop_solver.search import Search, Stop
from orthoshop_solver.search.islands.folding import Folder
from orthoshop_solver.search.islands.genetic import GeneticIsland, Nursery
from orthoshop_solver.search.islands.island import Order
from orthoshop_solver.search.islands.plan import GENE, plan_of
from orthoshop_solver.search.parameters import GaParameters
from tests.solver.random_shops import random_shop


@numba.njit
def reverse(genes, first, last):
    variation.reverse(genes, first, last)


@numba.njit
def swap(genes, one, other):
    variation.swap(genes, one, other)


def second_layer(shop, genes):
    seen = np.zeros(shop.jobs, int)
    labels = []
    for job in genes:
        labels.append(shop.machine_labels[shop.choice_machine[shop.job_start[job] + seen[job]]])
        seen[job] += 1
    return labels


def test_the_papers_worked_example():
    shop = read("ft03")
    routing = routing_of(shop)
    genes = np.array([2, 1, 1, 3, 1, 2, 3, 3, 2], GENE) - 1
    choices, ends = np.zeros((2, 9), np.int64)
    decode(routing, new_decoder(routing), genes, choices, ends)
    assert ends.max() == 32
    assert second_layer(shop, genes) == [3, 2, 3, 2, 1, 1, 3, 1, 2]
    reverse(genes, 2, 6)
    assert (genes + 1).tolist() == [2, 1, 3, 2, 1, 3, 1, 3, 2]
    assert second_layer(shop, genes) == [3, 2, 2, 1, 3, 3, 1, 1, 2]
    swap(genes, 1, 3)
    assert (genes + 1).tolist() == [2, 2, 3, 1, 1, 3, 1, 3, 2]
    assert second_layer(shop, genes) == [3, 1, 2, 2, 3, 3, 1, 1, 2]


def plain_makespan(shop, genes):
    routes, done = shop.routes(), [0] * shop.jobs
    job_free, machine_free = [0] * shop.jobs, [0] * shop.machines
    for job in genes[: shop.operations].tolist():
        choice = genes[shop.operations + shop.job_start[job] + done[job]] if shop.flexible else 0
        machine, ticks = routes[job][done[job]][choice]
        job_free[job] = machine_free[machine] = max(job_free[job], machine_free[machine]) + ticks
        done[job] += 1
    return max(job_free)


@pytest.mark.parametrize("choices", [1, 3])
@pytest.mark.parametrize("mutation", ["per_position", "per_offspring"])
def test_every_member_carries_its_true_makespan(choices, mutation):
    shop = random_shop(1, jobs=8, steps=8, machines=8, choices=choices, longest=999)
    parameters = GaParameters(NIND=21, GGAP=1, INSER=1, XOVR=0.3, MUTR=0.02, mutation=mutation)
    island = GeneticIsland(Nursery(shop, parameters), seed=1, index=0, goal=0)
    bests = []
    for generation in range(30):
        island.advance(Order([], generation, 0, inf), inf)
        population = island._population
        genes = population.genes[population.row]
        assert (np.diff(population.makespan) >= 0).all()
        assert population.makespan.tolist() == [plain_makespan(shop, row) for row in genes]
        bests.append(population.makespan[0])
    assert bests == sorted(bests, reverse=True)
    assert bests[-1] < bests[0]


@pytest.mark.parametrize("longest", [9, 250, 3000, 2**40])
@pytest.mark.parametrize("size", [(1, 1, 1), (5, 4, 3), (8, 4, 9), (16, 16, 16), (40, 3, 5)])
@pytest.mark.parametrize("count", [3, 35, 50])
def test_lanes_do_not_mix(size, longest, count):
    shop = random_shop(2, *size, longest=longest)
    routing, random = routing_of(shop), np.random.default_rng(0)
    genes = np.array([random.permutation(shop.job_of) for _ in range(count + SPARE_ROWS)], GENE)
    makespans = np.zeros(count, np.int64)
    evaluate(routing, new_decoder(routing), genes, len(makespans), makespans)
    assert makespans.tolist() == [plain_makespan(shop, row) for row in genes[: len(makespans)]]


@given(st.lists(st.integers(0, 2**61), min_size=8, max_size=40), st.integers(1, 4))
def test_the_best_candidates_replace_the_worst_members(values, count):
    values = np.array(values)
    tags = np.arange(len(values), dtype=GENE).reshape(-1, 1)
    population = new_population(np.zeros((4, 1), GENE), most_candidates=40)
    replace_worst(population, tags[:4], values[:4], 4)
    replace_worst(population, tags[4:], values[4:], count)
    expected = sorted(sorted(values[:4])[: 4 - count] + sorted(values[4:])[:count])
    assert population.makespan.tolist() == expected
    assert values[population.genes[population.row, 0]].tolist() == expected


def test_selection_is_in_proportion_to_rank():
    @numba.njit
    def tally(stream, counts):
        for _ in range(56_000):
            counts[variation.select(stream, 7)] += 1

    counts = np.zeros(7, np.int64)
    tally(new_stream(1, 0), counts)
    assert chisquare(counts, 2000 * np.arange(7, 0, -1)).pvalue > 0.01


@numba.njit
def mutated_positions(rates, stream, counts, chromosomes):
    for _ in range(chromosomes):
        position, _ = variation._next_mutation(rates, stream, -1, len(counts))
        while position < len(counts):
            counts[position] += 1
            position, _ = variation._next_mutation(rates, stream, position, len(counts))


@pytest.mark.parametrize("rate", [0, 0.001, 0.05, 0.4, 1])
@pytest.mark.parametrize("per_position", [True, False])
def test_each_position_mutates_at_the_rate(rate, per_position):
    counts, chromosomes = np.zeros(36, np.int64), 100_000
    rates = variation.new_rates(0.5, rate, per_position, 36)
    mutated_positions(rates, new_stream(1, 0), counts, chromosomes)
    chance = rate if per_position else rate / 36
    error = np.sqrt(chromosomes * chance * (1 - chance))
    assert np.abs(counts - chromosomes * chance).max() <= 4.5 * error


@pytest.mark.parametrize(
    ("topology", "senders"), [("ring", {4}), ("neighbours", {1, 4}), ("complete", {1, 2, 3, 4})]
)
def test_topologies(topology, senders):
    stop = Stop(evaluations=1)
    assert plan_of(read("ft06"), GaParameters(topology=topology), stop).senders_to([0]) == senders
    assert not plan_of(read("ft06"), GaParameters(topology=topology, SUBPOP=1), stop).senders_to(
        [0]
    )


@pytest.mark.parametrize("limit", [1, 2, 3, 8, 9, 16, 17, 256, 257, 65_535])
@pytest.mark.parametrize("shape", [(1, 1), (7, 3), (8, 16)])
def test_folded_genes_unfold_unchanged(limit, shape):
    genes = np.random.default_rng(limit).integers(limit, size=shape).astype(np.uint16)
    genes[-1, -1] = limit - 1
    folder = Folder(shape, limit)
    assert folder.unfold(folder.fold(genes)).tolist() == genes.tolist()


def test_immigrants_replace_the_worst_and_never_the_best():
    nursery = Nursery(read("ft10"), GaParameters(NIND=10, MIGR=1))
    ahead, behind = (GeneticIsland(nursery, 1, index, goal=-1) for index in range(2))
    behind.advance(Order([], 0, 0, inf), inf)
    own_best = behind._population.makespan[0]
    behind._take_in([ahead.advance(Order([], 200, 0, inf), inf).elites])
    assert behind._population.makespan.tolist() == [*ahead._population.makespan[:9], own_best]


@pytest.mark.parametrize(
    ("name", "seed", "released"), [("ft10", 1, 1099), ("ft10", 2, 1092), ("ft20", 1, 1414)]
)
def test_a_seed_gives_what_the_first_release_gave(local, name, seed, released):
    parameters = GaParameters(SUBPOP=7, NIND=300, MIGR=0.4, MIGGEN=4)
    found = local.submit(Search(read(name), parameters, Stop(None, 50_000), seed)).result()
    assert (found.makespan, found.evaluations) == (released, 49_350)


def test_evaluations_count_whole_generations_of_all_islands(local):
    parameters = GaParameters(SUBPOP=3, NIND=50, GGAP=0.75)
    missed = local.submit(Search(read("ft10"), parameters, Stop(930, 10_000), 1)).result()
    assert (missed.reached, missed.generations) == (False, 86)
    assert missed.evaluations == 3 * (50 + 86 * 38)
    hit = local.submit(Search(read("ft06"), parameters, Stop(55, 500_000), 1)).result()
    assert (hit.reached, hit.makespan) == (True, 55)
    assert hit.evaluations == 3 * (50 + hit.generations * 38) == hit.curve[-1].evaluations
    earlier = Search(read("ft06"), parameters, Stop(55, hit.evaluations - 1), 1)
    assert local.submit(earlier).result().reached is False


CHANGES = {
    "GGAP": 0.5,
    "XOVR": 0.2,
    "MUTR": 0.01,
    "SUBPOP": 4,
    "NIND": 200,
    "INSER": 0.5,
    "MIGR": 0.1,
    "MIGGEN": 9,
    "topology": "complete",
    "mutation": "per_offspring",
}


@pytest.mark.parametrize("name", CHANGES)
def test_each_parameter_changes_the_search(local, name):
    plain, changed = (
        local.submit(Search(read("ft10"), parameters, Stop(evaluations=30_000), 1)).result()
        for parameters in (GaParameters(), GaParameters(**{name: CHANGES[name]}))
    )
    assert plain.schedule.start.tolist() != changed.schedule.start.tolist()
