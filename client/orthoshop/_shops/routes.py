"""A job's route in words."""

from itertools import pairwise

from orthoshop_solver.shops import Shop


def route_steps(shop: Shop, job: int, most: int) -> list[str]:
    """The first steps of the job at a position, each as "Lathe (25) or Mill (30)"."""
    first, end = shop.job_start[job : job + 2]
    return [
        " or ".join(
            f"{shop.machine_labels[shop.choice_machine[choice]]} "
            f"({shop.to_time(int(shop.choice_ticks[choice]))})"
            for choice in range(*choices)
        )
        for choices in pairwise(shop.choice_start[first : min(end, first + most) + 1])
    ]
