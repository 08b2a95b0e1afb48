"""When a shrinkage prior helps a life regression with many stresses and few failures, and when it hurts.

python -m benchmarks.shrinkage [TRIALS]
"""

import sys
import warnings

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
import pandas as pd

import reliajax as rj

UNITS, FAILURES, SHAPE = 48, 16, 2.0
STRESSES = list("abcdefgh")
TRUTHS = {
    "two of the eight matter": [-0.6, -0.4, 0, 0, 0, 0, 0, 0],
    "all matter a little": [-0.15] * 8,
    "all matter much": [-0.4] * 8,
}
USE = dict.fromkeys(STRESSES, -1.0)


def observe(beta: jnp.ndarray, data: rj.LifeData) -> None:
    level, shape = numpyro.sample("level", dist.Normal(0, 3)), numpyro.sample("shape", dist.LogNormal(0.5, 0.7))
    rj.observe("life", rj.Weibull(jnp.exp(level + jnp.stack([data[name] for name in STRESSES], 1) @ beta), shape), data)


def plain(data: rj.LifeData) -> None:
    observe(numpyro.sample("beta", dist.Normal(0, 5).expand([8])), data)


def horseshoe(data: rj.LifeData) -> None:
    overall = numpyro.sample("overall", dist.HalfNormal(0.1))
    local, z = numpyro.sample("local", dist.HalfCauchy(jnp.ones(8))), numpyro.sample("z", dist.Normal(jnp.zeros(8)))
    observe(numpyro.deterministic("beta", z * overall * local / jnp.hypot(1, overall * local)), data)


def simulated(beta: np.ndarray, rng: np.random.Generator) -> rj.LifeData:
    """Each stress is low or high in half of the units, and the test stops at a failure."""
    stress = rng.permuted(np.tile([[-1.0], [1.0]], (UNITS // 2, 8)), axis=0)
    life = np.exp(stress @ beta) * rng.weibull(SHAPE, UNITS)
    end = np.sort(life)[FAILURES - 1]
    frame = pd.DataFrame(stress, columns=STRESSES).assign(time=np.minimum(life, end), failed=life <= end)
    return rj.read(frame, kind="life", time="time", failed="failed", count=False)


def main(trials: int) -> None:
    for title, beta in ((title, np.array(each)) for title, each in TRUTHS.items()):
        rng, truth, rows = np.random.default_rng(0), -beta.sum() + np.log(-np.log(0.9)) / SHAPE, []
        for _ in range(trials):
            data = simulated(beta, rng)
            try:
                fit = rj.fit(plain, data, random=())
            except rj.FitError:
                continue
            post = rj.posterior(horseshoe, data, draws=400, chains=2, warmup=300, target_accept=0.9)
            lives = np.log([fit.b_life(10, at=USE, method="profile").iloc[0], post.b_life(10, at=USE).iloc[0]])
            errors = np.array([fit.params["beta"], np.median(post.samples["beta"], axis=0)]) - beta
            held = (lives[:, 1] < truth) & (truth < lives[:, 2])
            rows.append([np.square(errors).mean(axis=1), (lives[:, 0] - truth) ** 2, held])
        squares, of_life, held = np.mean(rows, axis=0)
        cells = [*(f"{a:.2f}, {b:.2f}" for a, b in np.sqrt([squares, of_life])), f"{held[0]:.0%}, {held[1]:.0%}"]
        print(f"| {title} | {len(rows)} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", rj.ReliabilityWarning)
    main(int(sys.argv[1]) if sys.argv[1:] else 40)
