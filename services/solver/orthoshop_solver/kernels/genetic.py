"""The generations of one island of the genetic algorithm."""

from typing import NamedTuple

from orthoshop_solver.kernels.decode import Decoder, evaluate
from orthoshop_solver.kernels.jit import Array, copy, inlined, kernel, unsigned
from orthoshop_solver.kernels.population import Population, replace_worst
from orthoshop_solver.kernels.routing import Routing
from orthoshop_solver.kernels.variation import (
    Rates,
    cross,
    mutate_machines,
    mutate_order,
    randomise,
    select,
)


class Brood(NamedTuple):
    """Room for the offspring of a generation, of which the best `inserted` live on."""

    genes: Array
    makespan: Array
    offspring: int
    inserted: int
    rates: Rates
    decoder: Decoder


@kernel
def populate(shop: Routing, population: Population, brood: Brood, stream: Array) -> None:
    """Fill an island with random chromosomes."""
    members = len(population.row)
    for row in range(members):
        randomise(shop, brood.genes[row], stream)
    for row in range(members, len(brood.genes)):
        copy(brood.genes[0], brood.genes[row])
    evaluate(shop, brood.decoder, brood.genes, members, brood.makespan)
    replace_worst(population, brood.genes, brood.makespan[:members], members)


@inlined
def _breed(shop: Routing, population: Population, brood: Brood, stream: Array) -> int:
    """Make the offspring, and count those that differ from their parent, which come first."""
    operations = len(shop.job_of)
    changed, copies_start = 0, brood.offspring
    while changed < copies_start:
        parent = unsigned(select(stream, len(population.row)))
        child = brood.genes[unsigned(changed)]
        copy(population.genes[population.row[parent]], child)
        differs = cross(child, operations, brood.rates, stream)
        differs |= mutate_order(child, operations, brood.rates, stream)
        if shop.flexible:
            differs |= mutate_machines(shop, child, brood.rates, stream)
        if differs:
            changed += 1
        else:
            copies_start -= 1
            copy(child, brood.genes[copies_start])
            brood.makespan[copies_start] = population.makespan[parent]
    return changed


@kernel
def evolve(
    shop: Routing,
    population: Population,
    brood: Brood,
    stream: Array,
    generations: int,
    to_beat: int,
) -> int:
    """Run so many generations, or fewer if one beats a makespan. Returns how many ran."""
    for generation in range(generations):
        changed = _breed(shop, population, brood, stream)
        evaluate(shop, brood.decoder, brood.genes, changed, brood.makespan)
        replace_worst(population, brood.genes, brood.makespan[: brood.offspring], brood.inserted)
        if population.makespan[0] < to_beat:
            return generation + 1
    return generations
