# suites: stepanov annealing gelfand-3d gelfand-4d gelfand-4d-hole gelfand-4d-two-holes
# /// script
# dependencies = ["jax==0.10.2", "optax==0.2.9"]
# ///
"""Simonnet and Chekroun's method in JAX, written from their paper.

To try another network or optimiser, copy this file, and change `initial`, `network` or `OPTIMISER`.
The paper gives no numbers of steps, so each stage takes a share of the time limit. Derivatives are
exact, where it has finite differences. docs/reading.md lists what else it leaves open.
"""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
from exchange import Exchange, evaluate

OPTIMISER = optax.adam
# Width and hidden layers. The paper's numbers of parameters need one layer more than it states.
FOR_MODES, FOR_ANNEALING, FOR_BRANCHES, GAIN = (25, 15), (30, 19), (15, 13), 1.5
# The share of the time that is kept for measuring, and the time where there is no limit.
RESERVE, USUAL_SECONDS = 0.12, 3600
FACE_POINTS, MEASURED_BATCHES, MEASURED_BATCH = 128, 8, 2048


class Stage(NamedTuple):
    share: float
    rate: float
    batch: int
    # γ_cs, γ_n, γ_bc and γ_Q.
    weights: tuple[float, float, float, float]
    anneals: bool = False


# Step S1, in which γ_n and γ_Q dominate, and then the three stages of Figure 2.
STAGES = (
    Stage(0.1, 3e-3, 1024, (15, 100, 10, 100)),
    Stage(0.4, 3e-3, 1024, (15, 2, 10, 10)),
    Stage(0.4, 1e-3, 1024, (15, 0.1, 5, 0)),
    Stage(0.1, 1e-4, 4096, (15, 0.1, 5, 0)),
)
ANNEALING = Stage(2, 1e-3, 1024, (15, 2, 5, 0), anneals=True)
# For a branch: the step of A, the batch, the rates, ρ_g and ρ_0, the holes' weight, and G2's share.
STRIDE, BATCH, RATES, WEIGHTS, HOLE_WEIGHT, RELEASED = 0.5, 512, (5e-4, 1e-4), (10, 50), 1e4, 0.1


def initial(random: Any, inputs: int, shape: tuple[int, int], outputs: int) -> Any:
    """The first layer, the stack of the other hidden ones, and the last, each with its biases."""
    width, depth = shape
    sizes = [(inputs, width), (depth - 1, width, width), (width, outputs)]
    weights = [jnp.array(GAIN * random.normal(size=own) / math.sqrt(own[-2])) for own in sizes]
    return [(own, jnp.zeros_like(own[..., 0, :])) for own in weights]


def network(layers: Any, x: Any) -> Any:
    def hidden(x: Any, layer: Any) -> tuple[Any, None]:
        return jax.nn.silu(x @ layer[0] + layer[1]), None

    first, stack, (weights, bias) = layers
    return jax.lax.scan(hidden, hidden(x, first)[0], stack)[0] @ weights + bias


def derivatives(function: Callable[[Any], Any], x: Any) -> tuple[Any, Any, Any]:
    """At rows of points: the values, the slopes with the axes first, and the Laplacian."""

    def along(axis: Any) -> Any:
        unit = jnp.broadcast_to(axis, x.shape)
        return jax.jvp(lambda y: jax.jvp(function, (y,), (unit,)), (x,), (unit,))

    (values, slopes), (_, bends) = jax.vmap(along)(jnp.eye(x.shape[1]))
    return values[0], slopes, bends.sum(0)


class Descent:
    """Steps on a cost whose first argument is the network."""

    def __init__(self, cost: Callable[..., Any], layers: Any) -> None:
        optimiser = OPTIMISER(1.0)

        def step(layers: Any, state: Any, rate: float, *arguments: Any) -> Any:
            updates, state = optimiser.update(jax.grad(cost)(layers, *arguments), state, layers)
            return jax.tree.map(lambda own, update: own + rate * update, layers, updates), state

        self.layers, self.state, self.compiled = layers, optimiser.init(layers), jax.jit(step)

    def step(self, rate: float, *arguments: Any) -> None:
        stepped = self.compiled(self.layers, self.state, rate, *arguments)
        self.layers, self.state = jax.block_until_ready(stepped)


def until(end: float) -> Iterator[float]:
    """The share of the time that has passed, at least once."""
    start = time.time()
    yield 0.0
    while time.time() < end:
        yield float((time.time() - start) / (end - start))


def ends(task: Exchange, shares: list[float]) -> Any:
    seconds = (1 - RESERVE) * (task.seconds_left() if task.problem["time_limit"] else USUAL_SECONDS)
    return time.time() + seconds * np.cumsum(shares) / sum(shares)


def modes(task: Exchange, random: Any) -> None:
    problem, operator, anneal = task.problem, task.problem["operator"], task.problem["anneal"]
    start, end = (np.array(problem["domain"][key]) for key in ("from", "to"))
    targets = np.array([own["re"] + 1j * own["im"] for own in problem["find"]["targets"]])
    dim, count, last = problem["dim"], len(targets), float(operator["Q"])
    first = float(anneal["coefficients_at_start"]["diffusion"]) if anneal else last

    def parts(layers: Any, x: Any) -> Any:
        return network(layers, (2 * x - start - end) / (end - start))

    def joined(own: Any) -> Any:
        return own[..., :count] + 1j * own[..., count:]

    def moments(layers: Any, x: Any, diffusion: float) -> Any:
        """The means of |φ|², of φ̄ Kφ and of |Kφ|²."""
        values, slopes, laplacian = derivatives(lambda y: parts(layers, y), x)
        drift = jnp.stack([evaluate(text, list(x.T), jnp) for text in operator["F"]])
        moved = operator["sign"] * (diffusion * laplacian + (drift[..., None] * slopes).sum(0))
        mode, image = (
            joined(values),
            joined(moved + evaluate(operator["c"], list(x.T), jnp)[:, None] * values),
        )
        return jnp.stack(
            [(a.conj() * b).mean(0) for a, b in ((mode, mode), (mode, image), (image, image))]
        )

    def aperiodicity(layers: Any, x: Any) -> Any:
        """The squared H¹ norm of the difference between opposite faces, summed over the axes."""
        across = np.eye(dim, dtype=bool)[np.arange(len(x)) % dim]
        faces = jnp.concatenate([jnp.where(across, start, x), jnp.where(across, end, x)])
        values, slopes, _ = derivatives(lambda y: parts(layers, y), faces)
        lower, upper = jnp.split(jnp.concatenate([values[None], slopes]), 2, 1)
        return dim * ((lower - upper) ** 2).sum() / len(x)

    def cost(layers: Any, x: Any, diffusion: float, weights: Any) -> Any:
        norm, product, image = moments(layers, x, diffusion)
        quotient = product / norm
        residual, miss = image / norm - quotient * quotient.conj(), quotient - targets
        terms = (
            weights[0] * residual + weights[1] * (norm - 1) ** 2 + weights[3] * miss * miss.conj()
        )
        return terms.real.sum() + weights[2] * aperiodicity(layers, x[:FACE_POINTS])

    def draw(batch: int) -> Any:
        return random.uniform(start, end, (batch, dim))

    stages = [*STAGES[:-1], *[ANNEALING] * bool(anneal), STAGES[-1]]
    descent = Descent(cost, initial(random, dim, FOR_ANNEALING if anneal else FOR_MODES, 2 * count))
    diffusion, measure = first, jax.jit(moments)
    # Everything is compiled before the time is shared out.
    measure(descent.layers, draw(MEASURED_BATCH), last)
    for batch in {own.batch for own in stages}:
        descent.step(0.0, draw(batch), first, np.ones(4))
    for stage, limit in zip(stages, ends(task, [own.share for own in stages]), strict=True):
        for share in until(limit):
            diffusion = float(first * (last / first) ** share) if stage.anneals else diffusion
            descent.step(stage.rate, draw(stage.batch), diffusion, np.array(stage.weights, float))
    batches = [measure(descent.layers, draw(MEASURED_BATCH), last) for _ in range(MEASURED_BATCHES)]
    norm, product, _ = np.mean(batches, 0)
    task.answer(product / norm, joined(parts(descent.layers, task.points)))


class Ball:
    """Without holes, the network's coordinates are stretched: R = log(1 + r/ε) / log(1 + 1/ε)."""

    def __init__(self, problem: dict[str, Any], random: Any) -> None:
        self.dim, self.random, self.holes = problem["dim"], random, problem["domain"]["holes"]

    def sphere(self, count: int) -> Any:
        x = self.random.normal(size=(count, self.dim))
        return x / np.linalg.norm(x, axis=1, keepdims=True)

    def inside(self, count: int, epsilon: float) -> Any:
        radii = self.random.random((2 * count, 1)) ** (1 / self.dim)
        x = self.sphere(2 * count) * (
            radii if self.holes else epsilon * ((1 + 1 / epsilon) ** radii - 1)
        )
        for hole in self.holes:
            x = x[np.linalg.norm(x - hole["centre"], axis=1) > hole["radius"]]
        return x[:count]

    def on_holes(self) -> Any:
        spheres = [own["centre"] + own["radius"] * self.sphere(FACE_POINTS) for own in self.holes]
        return np.concatenate(spheres or [self.sphere(1)])

    def shape(self, layers: Any, lift: Any, x: Any, epsilon: float) -> Any:
        """Θv. With holes, Θ past the first fold is the solution there, whose network is `lift`."""
        if self.holes:
            theta = jnp.cos(jnp.pi / 2 * (x**2).sum(1))
            return (
                theta * network(layers, x)[:, 0] * (1 if lift is None else network(lift, x)[:, 0])
            )
        r = jnp.linalg.norm(x, axis=1)
        stretched = jnp.log1p(r / epsilon) / jnp.log1p(1 / epsilon)
        return jnp.cos(jnp.pi / 2 * stretched) * network(layers, x * (stretched / r)[:, None])[:, 0]


def branch(task: Exchange, random: Any) -> None:
    problem, ball = task.problem, Ball(task.problem, random)

    def measure(layers: Any, lift: Any, x: Any, amplitude: float, epsilon: float) -> Any:
        """λ, the residual's weighted mean square, and the height of Θv."""
        v, _, laplacian = derivatives(lambda y: ball.shape(layers, lift, y, epsilon), x)
        source = evaluate(problem["coefficients"]["nonlinearity"], list(x.T), jnp, amplitude * v)
        w = 1.0 if ball.holes else jnp.linalg.norm(x, axis=1)
        value = -amplitude * (w * laplacian).sum() / (w * source).sum()
        height = v.max() if ball.holes else network(layers, jnp.zeros(ball.dim))[0]
        return value, ((w * (amplitude * laplacian + value * source)) ** 2).mean(), height

    def cost(
        layers: Any, lift: Any, x: Any, amplitude: float, epsilon: float, edge: Any, pin: float
    ) -> Any:
        _, residual, height = measure(layers, lift, x, amplitude, epsilon)
        leak = ((amplitude * ball.shape(layers, lift, edge, epsilon)) ** 2).mean()
        return WEIGHTS[0] * residual + pin * (height - 1) ** 2 + HOLE_WEIGHT * leak

    def constant() -> Any:
        *hidden, (weights, bias) = initial(random, ball.dim, FOR_BRANCHES, 1)
        return [*hidden, (0 * weights, bias + 1)]

    # The height is held only by a penalty, so the branch reaches a little beyond both ends.
    low, high = problem["find"]["from"] / 2, problem["find"]["to"] + 2 * STRIDE
    amplitudes = np.linspace(low, high, math.ceil((high - low) / STRIDE) + 1)
    descent, lift, compiled = Descent(cost, constant()), None, jax.jit(measure)
    points: list[tuple[float, float]] = []
    (end,) = ends(task, [1])
    height = 1.0
    for done, wanted in enumerate(amplitudes.tolist()):
        # A makes up for the last point's want of height, and the peak is about ε wide.
        amplitude, epsilon = wanted / max(float(height), 0.5), 10 * math.exp(-wanted * 2 / 3)
        # The first step of a new network is compiled, which must not use up its time.
        descent.step(
            0.0, lift, ball.inside(BATCH, epsilon), amplitude, epsilon, ball.on_holes(), 0.0
        )
        limit = time.time() + (end - time.time()) / (len(amplitudes) - done)
        for share in until(limit):
            pin = WEIGHTS[1] * float(share < 1 - RELEASED)
            rate = RATES[0] * (RATES[1] / RATES[0]) ** share
            descent.step(
                rate, lift, ball.inside(BATCH, epsilon), amplitude, epsilon, ball.on_holes(), pin
            )
        value, _, height = compiled(
            descent.layers, lift, ball.inside(16 * BATCH, epsilon), amplitude, epsilon
        )
        points.append((amplitude * float(height), float(value)))
        if ball.holes and lift is None and len(points) > 1 and points[-1][1] < points[-2][1]:
            lift, descent = descent.layers, Descent(cost, constant())
    task.answer_branch(points)


def main() -> None:
    shapes = {"modes": FOR_MODES, "annealing": FOR_ANNEALING, "branches": FOR_BRANCHES}
    task = Exchange("the paper's method", "jax", "optax", optimiser=OPTIMISER.__name__, **shapes)
    find, domain = task.problem["find"], task.problem["domain"]
    random = np.random.default_rng(task.problem["seed"])
    if find["kind"] == "near" and set(domain["lower"]) == {"periodic"}:
        modes(task, random)
    elif find["kind"] == "branch" and domain.get("radius") == 1:
        branch(task, random)
    else:
        task.decline("it finds modes near targets on a periodic box, and branches on the unit ball")


if __name__ == "__main__":
    main()
