# suites: rotor-ring hlz-cubic hlz-fokker-planck
# /// script
# dependencies = ["deepxde==1.15.0", "torch==2.16.0"]
# ///
"""DeepXDE, after its own examples: the eigenvalue is the unknown of an inverse problem.

It takes the ground state, or the stationary density, of any real operator on a periodic box.
The mode is the exponential of the network, which keeps it from every other mode and from zero.
Periodic inputs hold the boundary condition, and Adam is followed by L-BFGS.
Integrals take a lattice rule, as the training points are too few for them.
"""

import math
import os
from typing import Any

os.environ["DDE_BACKEND"] = "pytorch"

import deepxde as dde
import numpy as np
import torch
from exchange import Exchange, evaluate, lattice

WIDTH, DEPTH, POINTS, RATE = 32, 3, 1024, 3e-3
ADAM_STEPS, LBFGS_STEPS = 200, 1000
# The sizes of two lattices: for the norm in each step, and for the final eigenvalue.
NORM_POINTS, MEASURED_POINTS = 4093, 65537
MEASURED_BATCHES = 16
# The seconds that are kept for measuring, and the iterations between two looks at the clock.
RESERVE, LOOK_EVERY = 12, 25


class Deadline(dde.callbacks.Callback):  # type: ignore[misc]
    """Ends L-BFGS in time to measure. DeepXDE looks up after each `iter_per_step` iterations."""

    def __init__(self, task: Exchange) -> None:
        super().__init__()
        self.task = task

    def on_epoch_end(self) -> None:
        self.model.stop_training = self.task.seconds_left() < RESERVE


def main() -> None:
    task = Exchange(
        "DeepXDE",
        "deepxde",
        "torch",
        width=WIDTH,
        depth=DEPTH,
        points=POINTS,
        adam=ADAM_STEPS,
        lbfgs=LBFGS_STEPS,
    )
    problem, domain, find = task.problem, task.problem["domain"], task.problem["find"]
    if set(domain["lower"]) != {"periodic"}:
        task.decline("it needs a periodic box")
    if find["kind"] not in ("lowest", "stationary") or find["count"] > 1:
        task.decline("it finds one positive mode")
    dde.config.set_default_float("float64")
    dde.config.set_random_seed(problem["seed"])
    operator, axes = problem["operator"], range(problem["dim"])
    start, length = torch.tensor(domain["from"]), np.subtract(domain["to"], domain["from"])
    # From far away, the network would fit its points to a wrong eigenvalue before that had moved.
    # So the first guess is the Rayleigh quotient of a constant.
    places = np.random.default_rng(1).uniform(domain["from"], domain["to"], (POINTS, len(axes)))
    level = np.mean(evaluate(operator["c"], list(places.T))) + operator["g"] / length.prod()
    eigenvalue = dde.Variable(float(level))
    norm_points = start + torch.tensor(length * lattice(NORM_POINTS, len(axes), seed=2))

    def residual(x: Any, u: Any) -> Any:
        """Over u, so that the mode's size does not matter."""
        coordinates = [x[:, axis : axis + 1].detach() for axis in axes]
        laplacian = sum(dde.grad.hessian(u, x, i=axis, j=axis) for axis in axes)
        moved = evaluate(operator["Q"], coordinates, torch) * laplacian + sum(
            evaluate(drift, coordinates, torch) * dde.grad.jacobian(u, x, j=axis)
            for axis, drift in enumerate(operator["F"])
        )
        own = evaluate(operator["c"], coordinates, torch)
        if operator["g"]:
            own = own + operator["g"] * u**2 / (length.prod() * (network(norm_points) ** 2).mean())
        return operator["sign"] * moved / u + own - eigenvalue

    def periodic(x: Any) -> Any:
        angles = math.tau * (x - start) / torch.tensor(length)
        return torch.cat([torch.cos(angles), torch.sin(angles)], dim=1)

    geometry = (
        dde.geometry.Interval(domain["from"][0], domain["to"][0])
        if len(axes) == 1
        else dde.geometry.Hypercube(domain["from"], domain["to"])
    )
    data = dde.data.PDE(geometry, residual, [], num_domain=POINTS, train_distribution="Sobol")
    network = dde.nn.FNN([2 * len(axes), *[WIDTH] * DEPTH, 1], "swish", "Glorot normal")
    network.apply_feature_transform(periodic)
    network.apply_output_transform(lambda _, output: torch.exp(output))
    model = dde.Model(data, network)
    model.compile("adam", lr=RATE, external_trainable_variables=eigenvalue)
    model.train(iterations=ADAM_STEPS)
    dde.optimizers.set_LBFGS_options(maxiter=LBFGS_STEPS)
    dde.optimizers.LBFGS_options["iter_per_step"] = LOOK_EVERY
    model.compile("L-BFGS", external_trainable_variables=eigenvalue)
    model.train(callbacks=[Deadline(task)])
    value = eigenvalue.item()
    # The trained value errs as much as the mode. A symmetric Rayleigh quotient errs less.
    if problem["equation"] in ("Schrodinger", "GrossPitaevskii"):
        fresh = domain["from"] + length * lattice(MEASURED_POINTS, len(axes), seed=3)
        batches = np.array_split(fresh, MEASURED_BATCHES)
        residuals = np.vstack([model.predict(batch, operator=residual) for batch in batches])
        value += np.average(residuals, weights=model.predict(fresh) ** 2)
    print(f"trained {eigenvalue.item()}, final {value}", flush=True)
    task.answer(value, model.predict(task.points))


if __name__ == "__main__":
    main()
