# suites: driven-cycle driven-cycle-30d lorenz-63 curved-valley three-well
# /// script
# dependencies = ["deeptime==0.5.0", "jax==0.10.2"]
# ///
"""deeptime's resonances from paths: VAMP finds the slow directions, and EDMD the modes in those.

It takes the leading eigenvalues of a diffusion with one constant noise in all of space. The paths
are compiled by JAX. Whenever their number has grown enough, the estimate is made again.
"""

import math
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from deeptime.clustering import KMeans
from deeptime.covariance import Covariance
from deeptime.decomposition import VAMP
from deeptime.numeric import spd_inv_split
from exchange import Exchange, evaluate
from scipy.spatial.distance import cdist

PATHS, CENTRES, MOST_DIRECTIONS = 1024, 120, 3
# A step is this share of the time in which the drift changes, and the lag so many steps.
STEP_SHARE, LAG = 0.1, 12
# In lags: the time for the paths to settle, to learn the basis, and the lag at which VAMP looks.
SETTLING, LEARNING, VAMP_LAG = 50, 40, 8
# A direction is slow if it keeps this share of the slowest one's correlation.
SLOW = 0.5
# Of the Gaussians, in distances between neighbouring centres.
WIDTH = 2.0
GROWTH, LAST_CALL = 2.5, 2.0


class Paths:
    def __init__(self, problem: dict[str, Any]) -> None:
        self.texts, self.noise = (
            problem["operator"]["F"],
            math.sqrt(2 * float(problem["operator"]["Q"])),
        )
        self.random = np.random.default_rng(problem["seed"])
        self.x = (
            self.random.normal(size=(problem["dim"], PATHS)).astype(np.float32) * self.noise / 4
        )
        self.compiled, self.step = jax.jit(self.heun), 1e-6
        for _ in range(SETTLING):
            rate = self.advance()
            self.step = min(10 * self.step, STEP_SHARE / rate)

    def heun(self, x: Any, kicks: Any, step: float) -> Any:
        """Its two stages are two passes of one loop, so that the drift is compiled once."""

        def stage(state: Any, half: Any) -> Any:
            (start, at, first), (kick, is_first) = state, half
            drift = jnp.stack([evaluate(text, list(at), jnp) for text in self.texts])
            end = start + step * jnp.where(is_first, drift, (first + drift) / 2) + kick
            rate = jnp.linalg.norm(drift - first) / jnp.linalg.norm(at - start)
            return (jnp.where(is_first, start, end), end, drift), rate

        halves = jnp.repeat(kicks, 2, 0), jnp.arange(2 * LAG) % 2 == 0
        (x, _, _), rates = jax.lax.scan(stage, (x, x, x), halves)
        return x, rates[-1]

    def advance(self) -> float:
        """By one lag. Gives the rate at which the drift changes."""
        kicks = self.random.standard_normal((LAG, *self.x.shape), np.float32)
        self.x, rate = self.compiled(self.x, kicks * (self.noise * math.sqrt(self.step)), self.step)
        return float(rate)

    def next(self) -> Any:
        self.advance()
        return np.asarray(self.x, float).T


class Basis:
    """The constant, the slow directions, and Gaussians of those around the centres of k-means."""

    def __init__(self, frames: Any, seed: int) -> None:
        before, after = (np.vstack(own) for own in (frames[:-VAMP_LAG], frames[VAMP_LAG:]))
        self.vamp = VAMP(VAMP_LAG).fit((before, after)).fetch_model()
        values, dim = self.vamp.singular_values, before.shape[1]
        slow = dim if dim <= MOST_DIRECTIONS else np.count_nonzero(values > SLOW * values[0])
        self.count = min(slow, MOST_DIRECTIONS)
        means = KMeans(CENTRES, max_iter=10, fixed_seed=seed, n_jobs=1)
        self.centres = means.fit(self.slow(before[::4])).fetch_model().cluster_centers
        self.widths = WIDTH * np.sort(cdist(self.centres, self.centres))[:, 1:4].mean(1)

    def slow(self, x: Any) -> Any:
        return np.ascontiguousarray(self.vamp.transform(x)[:, : self.count])

    def __call__(self, x: Any) -> Any:
        slow = self.slow(x)
        gaussians = np.exp(cdist(slow, self.centres, "sqeuclidean") / (-2 * self.widths**2))
        return np.column_stack([np.ones(len(x)), slow, gaussians])


def leading(moments: Any, lag: float, count: int) -> tuple[Any, Any]:
    """The rates and the coefficients of their modes. A pair is not split."""
    whiten = spd_inv_split(moments.cov_00, epsilon=1e-7)
    factors, vectors = np.linalg.eig(whiten.T @ moments.cov_0t @ whiten)
    order = np.lexsort((-factors.imag, -abs(factors)))
    kept = order[: count + int(factors[order[count - 1]].imag > 0)]
    return np.log(factors[kept].astype(complex)) / lag, whiten @ vectors[:, kept]


def main() -> None:
    settings = {"paths": PATHS, "lag_steps": LAG, "centres": CENTRES, "width": WIDTH}
    task = Exchange("deeptime EDMD", "deeptime", "jax", **settings)
    problem, operator = task.problem, task.problem["operator"]
    if problem["equation"] not in ("Kolmogorov", "Langevin") or set(problem["domain"]["lower"]) != {
        "infinite"
    }:
        task.decline("it takes a diffusion in all of space")
    paths = Paths(problem)
    basis = Basis([paths.next() for _ in range(LEARNING)], problem["seed"])
    covariance = Covariance(1, compute_c0t=True, remove_data_mean=False, bessels_correction=False)
    at_points, before, lags, due = basis(task.points), basis(paths.next()), 0, LEARNING
    while True:
        after = basis(paths.next())
        covariance.partial_fit((before, after))
        before, lags, is_last = after, lags + 1, task.seconds_left() < LAST_CALL
        if lags >= due or is_last:
            rates, vectors = leading(
                covariance.fetch_model(), LAG * paths.step, problem["find"]["count"]
            )
            print(lags, basis.count, LAG * paths.step, rates, flush=True)
            task.answer(operator["sign"] * rates, at_points @ vectors)
            due = int(GROWTH * lags)
        if is_last:
            break


if __name__ == "__main__":
    main()
