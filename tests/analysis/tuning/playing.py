"""Whole tunings of Python functions, without an orchestrator."""

import numpy as np

from orthoshop_analysis.tuning import Interval, Round, RoundRecord, TuningSummary, next_plan

UNIT = Interval(0.0, 1.0)


def play(problem, respond, censor=lambda run: False, earlier=()):
    """All rounds. `respond` gets a run and an instance's position."""
    rounds = list(earlier)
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


def noisy(cost, deviation=0.05):
    noise = np.random.default_rng(1)
    return lambda run, _: cost(run) + noise.normal(0, deviation)


def summary(problem, rounds):
    names = [f"i{number}" for number in range(problem.instances)]
    records = [
        RoundRecord(0, [f"i{at}" for at in each.plan.instances], each.plan.trials, each)
        for each in rounds
    ]
    return TuningSummary(problem.space, records, "cost", problem.maximise, {}, names)


def tuned(problem, respond, **options):
    return summary(problem, play(problem, respond, **options))


def spent(rounds):
    return sum(each.plan.trials for each in rounds)


def runs_of(rounds):
    return [run for each in rounds for run in each.plan.runs]
