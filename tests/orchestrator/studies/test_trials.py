from dataclasses import replace

from hypothesis import given
from hypothesis import strategies as st

from orthoshop_orchestrator.studies import Run
from orthoshop_orchestrator.studies.trials import Layout

LAYOUT = Layout(seed=1, instances=2, replicates=3, shared_seeds=False, seed_bits=48)


def runs(count):
    return [Run(number, "design", {}) for number in range(1, count + 1)]


def seeds(layout, runs):
    return {(t.run.number, t.instance, t.replicate): t.seed for t in layout.trials(runs)}


@given(st.integers(1, 9), st.integers(1, 4), st.integers(1, 5))
def test_trials_are_numbered_without_gaps_and_start_replicate_by_replicate(
    count, instances, replicates
):
    trials = list(replace(LAYOUT, instances=instances, replicates=replicates).trials(runs(count)))
    assert sorted(t.number for t in trials) == list(range(1, count * instances * replicates + 1))
    assert [t.replicate for t in trials] == sorted(t.replicate for t in trials)


def test_more_replicates_keep_the_earlier_seeds():
    assert seeds(LAYOUT, runs(4)).items() < seeds(replace(LAYOUT, replicates=5), runs(4)).items()


def test_a_confirmation_is_fresh_even_where_seeds_are_shared():
    shared = replace(LAYOUT, shared_seeds=True)
    design = set(seeds(shared, runs(4)).values())
    assert len(design) == 6
    assert design.isdisjoint(seeds(shared, [Run(5, "recommended", {})]).values())
