"""The same island algorithm written with DEAP, as a careful user would write it.

It has the same short cuts as ours: a cheap clone, geometric jumps between mutations, and no
decoding of an unchanged child.
"""

import math
import random
from itertools import accumulate
from operator import attrgetter

from deap import base, creator, tools

from orthoshop_solver.search.islands.plan import offspring_count, round_half_up
from orthoshop_solver.search.parameters import GaParameters
from orthoshop_solver.shops import Shop

creator.create("Makespan", base.Fitness, weights=(-1.0,))
creator.create("Chromosome", list, fitness=creator.Makespan)

BY_FITNESS = attrgetter("fitness.wvalues")


def run(shop: Shop, settings: GaParameters, generations: int, seed: int) -> int:
    """The best makespan after so many generations, on a ring."""
    random.seed(seed)
    steps = list(zip(shop.choice_machine.tolist(), shop.choice_ticks.tolist(), strict=True))
    first_steps, genes = shop.job_start.tolist(), shop.job_of.tolist()
    jobs, machines, length = shop.jobs, shop.machines, shop.operations
    log_of_no_mutation = math.log(1 - settings.MUTR)

    def evaluate(chromosome: list[int]) -> tuple[int]:
        step, job_free, machine_free = first_steps.copy(), [0] * jobs, [0] * machines
        for job in chromosome:
            machine, ticks = steps[step[job]]
            step[job] += 1
            one, other = job_free[job], machine_free[machine]
            job_free[job] = machine_free[machine] = (one if one > other else other) + ticks
        return (max(job_free),)

    def clone(parent: creator.Chromosome) -> creator.Chromosome:
        child = creator.Chromosome(parent)
        child.fitness.wvalues = parent.fitness.wvalues
        return child

    def vary(child: creator.Chromosome) -> None:
        if random.random() < settings.XOVR:
            tools.mutInversion(child)
            del child.fitness.values
        position = int(math.log(1 - random.random()) / log_of_no_mutation)
        while position < length:
            other = random.randrange(length)
            child[position], child[other] = child[other], child[position]
            del child.fitness.values
            position += 1 + int(math.log(1 - random.random()) / log_of_no_mutation)

    def ranked(chromosomes: list[creator.Chromosome]) -> list[creator.Chromosome]:
        for chromosome in chromosomes:
            if not chromosome.fitness.valid:
                chromosome.fitness.values = evaluate(chromosome)
        return sorted(chromosomes, key=BY_FITNESS)

    offspring = offspring_count(settings)
    inserted = round_half_up(settings.INSER * offspring)
    migrants = int(settings.MIGR * settings.NIND)
    weights = list(accumulate(range(1, settings.NIND + 1)))
    islands = [
        ranked([creator.Chromosome(random.sample(genes, length)) for _ in range(settings.NIND)])
        for _ in range(settings.SUBPOP)
    ]
    for generation in range(1, generations + 1):
        for island in islands:
            children = list(map(clone, random.choices(island, cum_weights=weights, k=offspring)))
            for child in children:
                vary(child)
            island[:inserted] = ranked(children)[-inserted:]
            island.sort(key=BY_FITNESS)
        if generation % settings.MIGGEN == 0:
            elites = [list(map(clone, island[-migrants:])) for island in islands]
            for index, island in enumerate(islands):
                island[:migrants] = elites[index - 1]
                island.sort(key=BY_FITNESS)
    return int(min(island[-1].fitness.values[0] for island in islands))
