"""A user's script for type checkers. It is never run, and each line that ends in `# wrong` must be flagged."""

import numpyro
import numpyro.distributions as dist

import reliajax as rj

fans, seats, cracks = rj.example("generator_fans"), rj.example("valve_seats"), rj.example("alloy_cracks")

fit = rj.fit(rj.Weibull, fans)
fit.b_life(10, level=0.9, side="lower", method="profile", seed=1)
fit.reliability([100, 200], survived_to=50)
fit.forecast(12, period=100).plot(cumulative=True)
fit.replacement(planned_cost=1, failure_cost=5).verdict.upper()
print(fit.aic + fit.loglik, fit.params["shape"], fit.interval("shape").lower, fit.lr_test({"shape": 1}).pvalue)
print(fit.data.time, fit.simulate().failed)
fit.b_lif(10)  # wrong
fit.b_life(10, levle=0.9)  # wrong
fit.b_life(10, side="left")  # wrong
fit.b_life(10, method="plug-in")  # wrong
fit.b_life()  # wrong
fit.mtbf(100)  # wrong
fit.test_defective()  # wrong
fit.interval("shape").lowest  # wrong

post = fit.posterior(draws=500)
post.b_life(10, level=0.9)
post.to_arviz()
rj.posterior(rj.Weibull, fans).spares(100, units=4).stock
rj.prior(rj.Weibull, fans).mean_life()
post.aic  # wrong
post.b_life(10, method="wald")  # wrong
rj.posterior(rj.PowerLaw(), seats).b_life(10)  # wrong

repairs = rj.fit(rj.PowerLaw(), seats)
repairs.mtbf(700, method="exact")
repairs.forecast(100, by_system=True).total
repairs.trend().verdict
repairs.b_life(10)  # wrong
repairs.forecast(12, warranty=24)  # wrong
rj.fit(rj.LogLinear(), seats).crow_amsaa()  # wrong
rj.fit(rj.ImperfectRepair(), seats).repair_effect().verdict

circuits = rj.fit(rj.Trunsored(rj.Weibull), fans)
print(circuits.defectives(), circuits.pattern, circuits.test_defective().pvalue, circuits.truncated().b_life(10))
motors = rj.fit(rj.Life(rj.Weibull, formula="arrhenius(celsius) + (1 | lot)"), fans)
motors.acceleration_factor(use={"celsius": 50})
motors.groups["a"].b_life(10, at={"celsius": 50})
motors.groups["a"].aic  # wrong
motors.pattern  # wrong
rj.fit(rj.FailureModes(rj.Weibull), fans).modes["wear"].b_life(10)
rj.fit(rj.FollowUp(), fans).claim_rate()
wear = rj.fit(rj.Degradation("linear", threshold=1.6), cracks)
wear.groups.remaining_life()
wear.forecast(12)  # wrong

parts = rj.fit(rj.Weibull, fans, by="part")
parts.b_life(10, method="r*")
parts.screen(b_life=500)
parts.save("parts.json")
for name in parts:
    print(len(parts), parts[name].aic, parts[name].b_life(10))
parts.aic  # wrong
parts["a"].mtbf()  # wrong
rj.posterior(rj.Weibull, fans, by=["part", "site"])["a"].to_arviz()
rj.posterior(rj.Weibull, fans, by="part").screen()  # wrong

rj.shrink(fit, {"shape": 2}).fit.b_life(10)
rj.shrinkage_efficiency(fit, {"shape": [1, 2]})
rj.compare(fit, post).table
rj.series(fit, post).b_life(10)
rj.series(fit, post).b_lif(10)  # wrong
rj.plan_test(rj.Weibull, fit, units=50, duration=100)
rj.rank_models(fans).best.b_life(10)
rj.load("parts.json").b_life(10)
fit.lr_test(rj.fit(rj.Exponential, fans))


def own(data: rj.LifeData) -> None:
    rj.observe("life", rj.Exponential(numpyro.sample("scale", dist.LogNormal())), data)


def describe(result: rj.Fit) -> float:
    result.b_life(10)
    return result.aic


def keep(result: rj.Posterior | rj.Fleet) -> None:
    if isinstance(result, rj.Fleet):
        print(result.table)


print(describe(fit), describe(repairs), describe(wear), describe(motors), describe(rj.fit(own, fans)))
keep(post)
keep(parts)
keep(motors.groups)
keep(wear.groups)
keep(rj.posterior(rj.PowerLaw(), seats, by="site"))
describe(post)  # wrong
keep(fit)  # wrong
