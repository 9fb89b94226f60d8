import numpy as np
import pandas as pd
import pytest

from orthoshop_analysis.design import plan


@pytest.fixture
def random():
    return np.random.default_rng(7)


@pytest.fixture
def l9():
    """Makes a table of three factors on L9, so that two degrees of freedom are spare."""

    def table(replicates=1, factors="ABC"):
        return pd.DataFrame(plan({name: [1, 2, 3] for name in factors}).runs * replicates)

    return table


@pytest.fixture
def times(l9, random):
    """Log-normal run times that A multiplies, with a budget that cuts off some."""
    table = l9(20)
    true = np.exp(table["A"] + 0.5 * random.standard_normal(len(table)))
    return table.assign(time=true.clip(upper=22), reached=true < 22)
