"""Seeded random experiments, against statsmodels and lifelines."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from lifelines import LogNormalAFTFitter, WeibullAFTFitter
from statsmodels.formula.api import mixedlm, ols
from statsmodels.stats.anova import AnovaRM, anova_lm
from statsmodels.stats.multivariate import test_mvmean as hotelling
from statsmodels.stats.oneway import anova_oneway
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
    for source in (*ours.anova.terms.values(), *ours.anova.blocks):
        row = theirs.loc[":".join(f"C({name})" for name in source.term.split(":"))]
        assert [source.ss, source.df, source.f, source.p] == pytest.approx(list(row), rel=1e-7)
    assert (ours.anova.error.ss, ours.anova.error.df) == pytest.approx((fit.ssr, fit.df_resid))

    cells = ols("y ~ C(cell)", table.assign(cell=table.groupby(list("abcd")).ngroup())).fit()
    assert ours.error_parts.pure_error.ss == pytest.approx(cells.ssr)
    assert ours.error_parts.lack_of_fit.p == pytest.approx(cells.compare_f_test(fit)[1])

    rows = ols(fit.model.formula, grid.assign(y=0.0)).exog
    marginal = fit.t_test(pd.DataFrame(rows).groupby(grid["a"]).mean().to_numpy())
    means = ours.means["a"]
    assert means.values == pytest.approx(marginal.effect)
    assert np.column_stack([means.low, means.high]) == pytest.approx(marginal.conf_int())


def over_instances(seed, count=12, wild=1):
    random = np.random.default_rng(seed)
    table = pd.DataFrame(list(product(range(3), range(2), range(count))) * 3, columns=list("abi"))
    suits = random.standard_normal((3, count)) * np.array([1, 1, wild])[:, None]
    y = 5 * random.standard_normal(count)[table.i] + suits[table.a, table.i] + 0.5 * table.a
    return table.assign(y=y + 0.3 * random.standard_normal(len(table)))


@pytest.mark.parametrize("seed", range(3))
def test_instances_as_a_sample_give_the_repeated_measures_anova(seed):
    table = over_instances(seed)
    ours = analyze(table, "y", ["a", "b"], interactions=["a:b"], block="i", resamples=0)
    theirs = AnovaRM(table, "y", "i", ["a", "b"], aggregate_func="mean").fit().anova_table
    for source in ours.anova.terms.values():
        figures = [source.f, source.df, source.error_df, source.p]
        assert figures == pytest.approx(list(theirs.loc[source.term]), rel=1e-7)


@pytest.mark.filterwarnings("ignore")
def test_a_difference_over_instances_has_the_standard_error_of_the_mixed_model():
    table = over_instances(0).query("a < 2 and b == 0")
    fit = analyze(table, "y", ["a"], block="i", resamples=0).anova.fit.over_the_sample()
    theirs = mixedlm("y ~ a", table, groups="i", re_formula="1", vc_formula={"a": "0 + C(a)"}).fit()
    difference = np.diff(fit.model.level_rows("a"), axis=0)
    assert difference[0] @ fit.coefficients == pytest.approx(theirs.params["a"])
    assert fit.standard_errors(difference)[0] == pytest.approx(theirs.bse["a"], rel=1e-2)


def test_a_level_that_is_wild_over_instances_gets_hotellings_test():
    table = over_instances(1, count=20, wild=30).assign(y=lambda t: t.y + 2 * (t.a == 1))
    (ours,) = analyze(table, "y", ["a"], block="i", resamples=0).anova.terms.values()
    theirs = hotelling(np.diff(table.pivot_table("y", "i", "a").to_numpy()))
    assert ours.against == "own spreads"
    assert (ours.f, ours.p) == pytest.approx((theirs.statistic, theirs.pvalue))


def test_unequal_spreads_get_welchs_anova(random):
    table = pd.DataFrame({"a": np.repeat([0, 1, 2], [8, 12, 10])})
    table["y"] = np.array([0, 3, 1])[table.a] + random.normal(0, np.array([1, 1, 40])[table.a])
    (ours,) = analyze(table, "y", ["a"], resamples=0).anova.terms.values()
    theirs = anova_oneway(table["y"], table["a"], use_var="unequal")
    assert (ours.f, ours.error_df, ours.p) == pytest.approx(
        (theirs.statistic, theirs.df_denom, theirs.pvalue)
    )


@pytest.mark.parametrize("lost", [0, 3])
@pytest.mark.parametrize("role", [{"seed": "s"}, {"noise": ["s"]}])
def test_seeds_and_conditions_are_the_blocks_of_statsmodels(random, role, lost):
    table = pd.DataFrame(product(range(3), range(2), range(8)), columns=list("abs"))
    table["y"] = random.normal(0, 9, 8)[table.s] + 0.5 * table.a + random.normal(size=len(table))
    table = table.drop(random.choice(len(table), lost, replace=False))
    ours = analyze(table, "y", ["a", "b"], resamples=0, **role).anova
    theirs = anova_lm(ols("y ~ C(a) + C(b) + C(s)", table).fit(), typ=2)
    for source in (*ours.terms.values(), *ours.blocks):
        row = theirs.loc[f"C({source.term})"]
        assert [source.ss, source.df, source.f, source.p] == pytest.approx(list(row), rel=1e-7)


def test_a_clear_interaction_with_the_conditions_is_no_error(random):
    table = pd.DataFrame(list(product(range(2), range(2), range(3))) * 2, columns=list("abs"))
    table["y"] = 9 * table.b * (table.s - 1) + table.a + random.normal(0, 0.3, len(table))
    ours = analyze(table, "y", ["a", "b"], noise=["s"], resamples=0).anova
    theirs = anova_lm(ols("y ~ C(a) + C(b) + C(s) + C(b):C(s)", table).fit(), typ=2)
    assert [source.ss for source in ours.rows[:-1]] == pytest.approx(list(theirs["sum_sq"]))
    assert ours.terms["a",].p == pytest.approx(theirs.loc["C(a)", "PR(>F)"])


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize(("seed", "balanced", "solved"), [(0, True, 0.8), (1, False, 0.5)])
def test_the_censored_model_agrees_with_lifelines(seed, balanced, solved):
    _, table = random_experiment(seed, balanced)
    budget = table["y"].quantile(solved)
    table = table.assign(time=np.exp(table["y"].clip(upper=budget)), reached=table["y"] < budget)
    ours = analyze(table, "time", list("ab"), block="c", reached="reached", resamples=0)
    tests = ours.time_model.tests | ours.time_model.block_tests

    def peer(factors):
        formula = " + ".join(f"C({name})" for name in factors)
        return LogNormalAFTFitter().fit(table, "time", "reached", formula=formula)

    whole, fit = peer("abc"), ours.time_model.fit
    assert ours.time_model.sigma == pytest.approx(np.exp(whole.params_["sigma_"].iloc[0]), rel=1e-3)
    medians = np.exp(fit.fitted)[ours.data.cell]
    assert medians == pytest.approx(whole.predict_median(table).to_numpy(), rel=2e-3)
    for name in "abc":
        chi2 = 2 * (whole.log_likelihood_ - peer("abc".replace(name, "")).log_likelihood_)
        assert tests[name,].chi2 == pytest.approx(chi2, abs=1e-3)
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
