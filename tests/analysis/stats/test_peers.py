"""Seeded random experiments, against statsmodels and lifelines."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from lifelines import LogNormalAFTFitter, WeibullAFTFitter
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm
from statsmodels.stats.proportion import proportion_confint

from orthoshop_analysis.stats import analyze
from orthoshop_analysis.stats.run_times import Success


def random_experiment(seed, balanced):
    random = np.random.default_rng(seed)
    grid = pd.DataFrame(product(*map(range, random.integers(2, 5, size=4))), columns=list("abcd"))
    table = pd.concat([grid] * 3, ignore_index=True)
    if not balanced:
        table = table.sample(frac=0.7, random_state=seed)
    noise = random.standard_normal(len(table))
    return grid, table.assign(y=0.4 * table.a - 0.2 * table.a * table.b + 0.3 * table.d + noise)


@pytest.mark.parametrize("balanced", [True, False])
@pytest.mark.parametrize("seed", range(5))
def test_anova_and_means_agree_with_statsmodels(seed, balanced):
    grid, table = random_experiment(seed, balanced)
    ours = analyze(table, "y", list("abc"), interactions=["a:b", "b:c"], block="d", resamples=0)
    fit = ols("y ~ C(a) + C(b) + C(c) + C(d) + C(a):C(b) + C(b):C(c)", table).fit()
    theirs = anova_lm(fit, typ=2)
    assert ours.balanced == balanced
    for term, source in ours.anova.terms.items():
        row = theirs.loc[":".join(f"C({name})" for name in term)]
        assert [source.ss, source.df, source.f, source.p] == pytest.approx(list(row), rel=1e-7)
    assert (ours.anova.error.ss, ours.anova.error.df) == pytest.approx((fit.ssr, fit.df_resid))

    cells = ols("y ~ C(cell)", table.assign(cell=table.groupby(list("abcd")).ngroup())).fit()
    assert ours.anova.pure_error.ss == pytest.approx(cells.ssr)
    assert ours.anova.lack_of_fit.p == pytest.approx(cells.compare_f_test(fit)[1])

    rows = ols(fit.model.formula, grid.assign(y=0.0)).exog
    marginal = fit.t_test(pd.DataFrame(rows).groupby(grid["a"]).mean().to_numpy())
    means = ours.means["a"]
    assert means.values == pytest.approx(marginal.effect)
    assert np.column_stack([means.low, means.high]) == pytest.approx(marginal.conf_int())


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(("seed", "balanced", "solved"), [(0, True, 0.8), (1, False, 0.5)])
def test_the_censored_model_agrees_with_lifelines(seed, balanced, solved):
    _, table = random_experiment(seed, balanced)
    budget = table["y"].quantile(solved)
    table = table.assign(time=np.exp(table["y"].clip(upper=budget)), reached=table["y"] < budget)
    ours = analyze(table, "time", list("abc"), reached="reached", resamples=0)

    def peer(factors):
        formula = " + ".join(f"C({name})" for name in factors)
        return LogNormalAFTFitter().fit(table, "time", "reached", formula=formula)

    whole, fit = peer("abc"), ours.time_model.fit
    assert ours.time_model.sigma == pytest.approx(np.exp(whole.params_["sigma_"].iloc[0]), rel=1e-3)
    medians = np.exp(fit.model.matrix @ fit.coefficients)[ours.data.cell]
    assert medians == pytest.approx(whole.predict_median(table).to_numpy(), rel=2e-3)
    for name in "abc":
        chi2 = 2 * (whole.log_likelihood_ - peer("abc".replace(name, "")).log_likelihood_)
        assert ours.time_model.tests[name,].chi2 == pytest.approx(chi2, abs=1e-3)
    # Our standard errors have a small-sample factor that theirs lack.
    error = fit.standard_errors(np.diff(fit.model.level_rows("a")[:2], axis=0))[0]
    unscaled = error * np.sqrt(fit.df / table["reached"].sum())
    assert unscaled == pytest.approx(whole.standard_errors_["mu_", "C(a)[T.1]"], rel=2e-3)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_exponential_times_get_the_weibull_model_of_lifelines(l9, random):
    table = l9(40).rename(columns=str.lower)
    times = random.exponential(table["a"] * np.sqrt(table["b"]))
    table = table.assign(time=np.minimum(times, 6), reached=times < 6)
    ours = analyze(table, "time", list("abc"), reached="reached", resamples=0)
    whole, without = (
        WeibullAFTFitter().fit(table, "time", "reached", formula=formula)
        for formula in ("C(a) + C(b) + C(c)", "C(a) + C(c)")
    )
    model = ours.time_model
    assert model.law.name == "Weibull"
    assert np.exp(model.residuals()[0]) == pytest.approx(
        whole.predict_median(table).to_numpy(), rel=2e-3
    )
    chi2 = 2 * (whole.log_likelihood_ - without.log_likelihood_)
    assert model.tests["b",].chi2 == pytest.approx(chi2, abs=1e-3)


def test_without_cut_offs_the_log_time_tests_are_the_f_tests_of_the_logarithms():
    _, table = random_experiment(3, balanced=False)
    ours = analyze(table.assign(y=np.exp(table["y"])), "y", list("abc"), timed=True, resamples=0)
    theirs = anova_lm(ols("y ~ C(a) + C(b) + C(c)", table).fit(), typ=2)["PR(>F)"].dropna()
    assert [test.p for test in ours.time_model.tests.values()] == pytest.approx(
        list(theirs), rel=1e-5
    )


@pytest.mark.parametrize("successes", [0, 7, 20])
def test_the_interval_of_a_success_rate_is_wilsons(successes):
    expected = proportion_confint(successes, 20, method="wilson")
    assert Success(20, successes, 1.0).rate_interval == pytest.approx(expected, abs=1e-12)
