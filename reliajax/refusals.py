"""The questions that some kind of result has and cannot answer. Each is raised as `ValueError(Refusal.NAME)`.

The reference lists them all. Bad options and unsuitable data are no refusals, and are worded where they are found.
"""

from enum import StrEnum


class Refusal(StrEnum):
    ALL_CAN_FAIL = "In this model every unit can fail. To count defectives, use rj.Trunsored."
    LIFE_BY_ROW = (
        "In this model the life differs from row to row. Say under which conditions, with at= and a value for each "
        "column that it reads."
    )
    NOT_DRAWABLE = (
        "This site is a factor, or its distribution cannot be sampled, so it has no new values. Predict a "
        "deterministic site, or observe the data with numpyro.sample or rj.observe."
    )
    NO_COVARIATE = "No covariate acts on the life, so nothing accelerates it. Give the model a formula=."
    SHAPE_VARIES = (
        "The shape changes with the conditions, so no one factor multiplies every life. Compare b_life at each."
    )
    SHAPE_IS_MODELLED = (
        "With a shape_formula or random effects, test a common shape by lr_test between the fits with and without a "
        "term in shape_formula."
    )
    NOT_ONE_SHAPE = (
        "The test of a common shape is for rj.Life with a family that has a scale and one shape, such as rj.Weibull or "
        "rj.LogNormal. Compare the fits to each group instead, with rj.fit_many."
    )
    P_VARIES = (
        "With a p_formula no finite coefficients give p = 1, so there is nothing to test. Fit the model without "
        "p_formula and call its test_defective(); then test p_formula with lr_test between the two fits."
    )
    STRESS_CHANGES = (
        "Under a changing stress a unit belongs to no one level. To compare groups of units, fit again with "
        "shape_formula='C(group)', and pass this fit to its lr_test."
    )
    UNITS_DEPEND = (
        "The test of fit takes the units to be independent, and those of a group are not. Look at plot(), or compare "
        "families by AIC."
    )
    NO_THRESHOLD = "A life needs the reading at which a unit fails. Give the model a threshold=, and fit again."
    READ_ONCE = "Each unit was read once, as in a destructive test, so none has a path of its own."
    UNITS_ALIKE = "In this model no parameter differs between units. Ask the fit itself."
    PRIOR_HAS_NO_DATA = "A prior has seen no data. Ask this of the posterior."
    NO_MODE = (
        "This posterior has no smooth highest point: its density has a kink there, or grows without limit, as it does "
        "where a spread shrinks to 0. Use its medians, in params."
    )
    IMPROPER_PRIOR = (
        "A prior that is flat, masked or weighted does not add up to 1, so the evidence has no value. Give each "
        "parameter a proper prior, with priors=."
    )
    POOLED_OR_APART = (
        "A random effect pools the groups in one fit, and by= fits them apart. Leave out by=, and ask fit.groups about "
        "each."
    )
    NO_CHANGES = (
        "Changes are found for a fit, a posterior or a fleet of a built-in model whose rows stand alone, and that has "
        "no random effects. Fit such a model, with by= for a fleet."
    )
    FLEET_OF_FORMULAS = "A process with a formula fits all the systems at once. Leave out by=, or the formula."
    FLEET_OF_EFFECTS = "A fleet cannot integrate out random effects. Fit each group with rj.fit, or pass random=()."
    NOT_ON_A_CLUSTER = "This model fits one group at a time, and not on a cluster. Give it frame.compute()."
    ONE_GROUP_ONLY = "This is about one data set, and a fleet has many. Ask one group, as in fleet[name]."
    ONE_MODEL_ONLY = "This is about one model, and an average has several. Ask one of its fits."
    POOLED_ONLY = "This needs all the groups together, or new ones. Ask the pooled result itself."
