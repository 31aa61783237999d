# suites: rotor-ring rotor-ring-64d mirrored-well box-5d hlz-schrodinger hlz-cubic
# suites: henon-heiles helium
# /// script
# dependencies = ["jax==0.10.2", "optax==0.2.9", "scipy==1.17.1"]
# ///
"""A plain neural solver in JAX: Adam on the Rayleigh quotient of one network.

It takes the lowest levels of −qΔ + V + gψ² on a periodic box, on a box with zero faces, or in all
of space. For several levels, the quotient is the trace of M⁻¹K over the network's outputs.
"""

import math
import time
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax
from exchange import Exchange, evaluate, lattice
from scipy import linalg, stats

WIDTH, DEPTH, BATCH, STEPS, RATE = 32, 3, 1024, 6000, 1e-2
MEASURED_BATCHES, MEASURED_BATCH = 16, 8192
# The most of the time limit that training takes.
TRAINING = 0.6
# A prime, and nearly as many as the measured batches hold.
LATTICE_POINTS = 131071
# In all of space, the points are normal with this deviation, and the envelope is as wide.
DEVIATION = 1.0


class Solver:
    def __init__(self, problem: dict[str, Any]) -> None:
        self.operator, self.dim = problem["operator"], problem["dim"]
        self.count, self.face = problem["find"]["count"], problem["domain"]["lower"][0]
        self.start, end = (np.array(problem["domain"][key], float) for key in ("from", "to"))
        self.length, self.seed = end - self.start, problem["seed"]
        # Training counts volumes in this unit, since that of many axes overflows single precision.
        self.unit_volume = float(self.spread(np.full((1, self.dim), 0.5))[1][0])

    def features(self, x: Any) -> tuple[Any, Any]:
        """The network's inputs, and the factor that holds the boundary condition."""
        if self.face == "infinite":
            return x, jnp.exp(-x @ x / (2 * DEVIATION**2))
        t = (x - self.start) / self.length
        if self.face == "periodic":
            return jnp.concatenate([jnp.cos(2 * jnp.pi * t), jnp.sin(2 * jnp.pi * t)]), 1.0
        return 2 * t - 1, jnp.prod(4 * t * (1 - t))

    def initial(self) -> Any:
        random = np.random.default_rng(self.seed)
        sizes = [len(self.features(jnp.zeros(self.dim))[0]), *[WIDTH] * DEPTH, self.count]
        return [
            (jnp.array(random.normal(size=(m, n)) / math.sqrt(m)), jnp.eye(1, n)[0])
            for m, n in zip(sizes, sizes[1:], strict=False)
        ]

    def modes(self, layers: Any, x: Any) -> Any:
        hidden, factor = self.features(x)
        for weights, bias in layers[:-1]:
            hidden = jax.nn.silu(hidden @ weights + bias)
        return factor * (hidden @ layers[-1][0] + layers[-1][1])

    def spread(self, unit: Any) -> tuple[Any, Any]:
        """Points of the domain from those of the unit cube, with the weights of an integral."""
        if self.face != "infinite":
            return self.start + self.length * unit, np.full(len(unit), self.length.prod())
        x = stats.norm.ppf(np.clip(unit, 1e-9, 1 - 1e-9))
        return DEVIATION * x, np.exp((x**2).sum(1) / 2) * (DEVIATION * math.tau**0.5) ** self.dim

    def cost(self, layers: Any, x: Any, weights: Any) -> Any:
        """The weak form needs first derivatives alone."""
        u = jax.vmap(self.modes, (None, 0))(layers, x)
        slopes = jax.vmap(jax.jacrev(self.modes, 1), (None, 0))(layers, x)
        weighted = u * (weights / len(x))[:, None]
        mass = weighted.T @ u
        kinetic = jnp.einsum("p,pia,pja->ij", weights / len(x), slopes, slopes)
        potential = weighted.T @ (evaluate(self.operator["c"], list(x.T), jnp)[:, None] * u)
        energy = jnp.linalg.solve(mass, float(self.operator["Q"]) * kinetic + potential).trace()
        interaction = self.operator["g"] / self.unit_volume
        return energy + interaction / 2 * (weighted * u**3).sum() / mass.trace() ** 2

    def train(self, seconds: float) -> Any:
        """The rate falls to zero at the end of the steps or of the time, whichever is sooner."""
        optimiser, start = optax.adam(RATE), time.time()

        def step(layers: Any, state: Any, factor: float, x: Any, weights: Any) -> Any:
            updates, state = optimiser.update(jax.grad(self.cost)(layers, x, weights), state)
            return optax.apply_updates(layers, optax.tree.scale(factor, updates)), state

        layers, compiled = self.initial(), jax.jit(step)
        state, sobol = optimiser.init(layers), stats.qmc.Sobol(self.dim, seed=self.seed)
        for taken in range(STEPS):
            if (share := max(taken / STEPS, (time.time() - start) / seconds)) >= 1:
                break
            x, weights = self.spread(sobol.random(BATCH))
            factor = math.cos(math.pi / 2 * share) ** 2
            stepped = compiled(layers, state, factor, x, weights / self.unit_volume)
            layers, state = jax.block_until_ready(stepped)
        return layers

    def measure(self, layers: Any) -> Any:
        """Ritz values and vectors on fresh points, in the strong form, which has less variance."""

        def at(x: Any) -> Any:
            def bend(axis: Any) -> Any:
                def slope(y: Any) -> Any:
                    return jax.jvp(lambda z: self.modes(layers, z), (y,), (axis,))[1]

                return jax.jvp(slope, (x,), (axis,))[1]

            return self.modes(layers, x), jax.lax.map(bend, jnp.eye(self.dim)).sum(0)

        # On a periodic box, Sobol points err as much as the trained network, and a lattice less.
        if self.face == "periodic":
            unit = lattice(LATTICE_POINTS, self.dim, seed=2)
        else:
            unit = stats.qmc.Sobol(self.dim, seed=2).random(MEASURED_BATCHES * MEASURED_BATCH)
        (x, weights), compiled = self.spread(unit), jax.jit(jax.vmap(at))
        parts = [compiled(batch) for batch in np.array_split(x, MEASURED_BATCHES)]
        u, laplacian = (np.vstack(part).astype(float) for part in zip(*parts, strict=True))
        weighted = u * (weights / len(x))[:, None]
        mass = weighted.T @ u
        cubic = self.operator["g"] * u**2 / mass.trace()
        potential = evaluate(self.operator["c"], list(x.T))[:, None] + cubic
        values, vectors = linalg.eig(
            weighted.T @ (potential * u - float(self.operator["Q"]) * laplacian), mass
        )
        # Rounding may turn two copies of a level into a conjugate pair.
        return values.real, vectors.real + vectors.imag


def main() -> None:
    task = Exchange(
        "JAX Rayleigh",
        "jax",
        "optax",
        width=WIDTH,
        depth=DEPTH,
        batch=BATCH,
        steps=STEPS,
        rate=RATE,
    )
    problem, domain = task.problem, task.problem["domain"]
    if problem["equation"] not in ("Schrodinger", "GrossPitaevskii"):
        task.decline("a Rayleigh quotient needs a symmetric operator")
    if problem["find"]["kind"] != "lowest" or len(set(domain["lower"] + domain["upper"])) > 1:
        task.decline("it finds the lowest levels, with one kind of face")
    solver = Solver(problem)
    layers = solver.train(TRAINING * task.seconds_left())
    values, vectors = solver.measure(layers)
    task.answer(values, np.array(jax.vmap(solver.modes, (None, 0))(layers, task.points)) @ vectors)


if __name__ == "__main__":
    main()
