"""Time eigenbench's gradient step, or its whole step, beside two JAX versions of it.

`just bench-peer` runs it on the CPU, and the GPU kit on a card.
"""

import argparse
import importlib.util
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array

# Each layer is a matrix with a row per neuron, whose last column is the bias.
Layers = list[Array]
# The outputs, and the operator's image of them, with a row per point.
Jets = Callable[[Layers, Array, Array, float], tuple[Array, Array]]
Step = Callable[[], tuple[Array, Layers]]
# From the weights, the points and the drift there to the cost and its gradient.
Gradient = Callable[[Layers, Array, Array], tuple[Array, Layers]]
# The weights, and Adam's means and mean squares.
State = tuple[Layers, Layers, Layers]

# Rounding in f32 through 16 layers stays far below this.
AGREEMENT = 1e-3
# JAX takes so many whole steps in one call, as we do between two reports.
STEPS_PER_CALL = 100
# Each of our timings, and the flags of `eigenbench bench` for it. The ratios are to the first.
ON_A_CPU = {
    "simd": [],
    "simd, one thread": ["--threads", "1"],
    "simd, avx2": ["--instructions", "avx2"],
    "simd, batch 256": ["--batch", "256"],
    "simd, batch 4096": ["--batch", "4096"],
    "simd, batch 10240": ["--batch", "10240"],
    "simd, N = 30": ["--dim", "30"],
    "simd, N = 100": ["--dim", "100"],
    "dfdx": ["--engine", "dfdx"],
}
ON_A_GPU = {"cuda": ["--engine", "cuda"], "dfdx-cuda": ["--engine", "dfdx-cuda"]}


@dataclass
class Case:
    """What `eigenbench bench --export` writes."""

    layers: list[list[list[float]]]
    points: list[list[float]]
    drift: list[list[float]]
    diffusion: float
    targets: list[list[float]]
    weights: dict[str, float]
    cost: float
    gradient: list[float]


def network(layers: Layers, x: Array) -> Array:
    for layer in layers[:-1]:
        x = jax.nn.swish(layer[:, :-1] @ x + layer[:, -1])
    return layers[-1][:, :-1] @ x + layers[-1][:, -1]


def folx_jets(layers: Layers, points: Array, drift: Array, eps: float) -> tuple[Array, Array]:
    import folx

    def at(x: Array, velocity: Array) -> tuple[Array, Array]:
        out = folx.forward_laplacian(partial(network, layers))(x)
        return out.x, eps * out.laplacian + velocity @ out.jacobian.dense_array

    return jax.vmap(at)(points, drift)


def hand_jets(layers: Layers, points: Array, drift: Array, eps: float) -> tuple[Array, Array]:
    count, dim = points.shape
    value, image = points, drift
    slopes = jnp.broadcast_to(eps**0.5 * jnp.eye(dim)[:, None, :], (dim, count, dim))
    for layer in layers[:-1]:
        matrix = layer[:, :-1].T
        z, slopes, image = value @ matrix + layer[:, -1], slopes @ matrix, image @ matrix
        sigmoid = jax.nn.sigmoid(z)
        bell = sigmoid * (1 - sigmoid)
        first, second = sigmoid + z * bell, bell * (2 + z * (1 - 2 * sigmoid))
        image = first * image + second * (slopes**2).sum(axis=0)
        value, slopes = z * sigmoid, first * slopes
    matrix = layers[-1][:, :-1].T
    return value @ matrix + layers[-1][:, -1], image @ matrix


def gradient_of(case: Case, jets: Jets) -> Gradient:
    """The paper's cost and its gradient."""
    targets = jnp.array([complex(*target) for target in case.targets])

    def cost(layers: Layers, points: Array, drift: Array) -> Array:
        parts = jets(layers, points, drift, case.diffusion)
        phi, psi = (jax.lax.complex(part[:, 0::2], part[:, 1::2]) for part in parts)
        norm = (phi.conj() * phi).real.mean(axis=0)
        quotient = (phi.conj() * psi).mean(axis=0) / norm
        residual = psi - quotient * phi
        terms = {
            "residual": (residual.conj() * residual).real.mean(axis=0) / norm,
            "norm": (norm - 1) ** 2,
            "target": jnp.abs(quotient - targets) ** 2,
        }
        return jnp.stack([case.weights[name] * term for name, term in terms.items()]).sum()

    return jax.value_and_grad(cost)


def compiled_step(case: Case, jets: Jets) -> Step:
    """The points and the drift are given, as they are in our own gradient step."""
    layers = [jnp.array(layer) for layer in case.layers]
    step = jax.jit(gradient_of(case, jets))
    return partial(step, layers, jnp.array(case.points), jnp.array(case.drift))


def stepanov_drift(points: Array) -> Array:
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10 = points.T
    sin, cos, alpha = jnp.sin, jnp.cos, 20**0.5
    entries = [
        alpha * (1 - cos(x1 - x6)) + (1 - alpha) * (1 - cos(x6)),
        sin(x7) * sin(x10) + 2 * cos(2 * x4) - cos(x3 - x5 + x1),
        cos(x8) * sin(x4 + x7) - 3 * cos(3 * x5) + 3 * sin(x1 - 2 * x6),
        sin(x5) * sin(x7 - x6) + 2 * cos(2 * x4) + cos(x10) * cos(x1),
        -2 - 2 * cos(x4) * sin(2 * x2) + cos(x5) ** 2 + cos(2 * x8),
        alpha * (1 - cos(x1 - x6)),
        3 * cos(x7) * sin(2 * x3) - cos(x2) ** 2 + cos(x2 - x1),
        1 + cos(x9) * sin(2 * x10) - cos(x8 - x3) ** 2,
        cos(x7) * sin(2 * x6) - cos(x8) ** 2 + 2 * sin(x3),
        sin(2 * x3 - x2) - cos(x10 - x6 + x1) + sin(x1) * cos(x6),
    ]
    return jnp.stack(entries, axis=1)


def whole_steps(case: Case, jets: Jets) -> Callable[[], object]:
    """Steps that draw their points and end with Adam's update. They have no penalty."""
    points, gradient = jnp.array(case.points), gradient_of(case, jets)
    if not jnp.abs(stepanov_drift(points) - jnp.array(case.drift)).max() <= AGREEMENT:
        sys.exit("the drift is not the suite's, so nothing was timed")

    def step(state: State, key: Array) -> tuple[State, Array]:
        layers, means, squares = state
        fresh = jax.random.uniform(key, points.shape, minval=-jnp.pi, maxval=jnp.pi)
        cost, slopes = gradient(layers, fresh, stepanov_drift(fresh))
        means = jax.tree.map(lambda mean, slope: 0.9 * mean + 0.1 * slope, means, slopes)
        squares = jax.tree.map(lambda old, slope: 0.999 * old + 0.001 * slope**2, squares, slopes)
        moves = jax.tree.map(lambda mean, square: mean / (square**0.5 + 1e-18), means, squares)
        layers = jax.tree.map(lambda layer, move: layer - 1e-4 * move, layers, moves)
        return (layers, means, squares), cost

    layers = [jnp.array(layer) for layer in case.layers]
    zeros = jax.tree.map(jnp.zeros_like, layers)
    keys = jax.random.split(jax.random.key(1), STEPS_PER_CALL)
    steps = partial(jax.jit(partial(jax.lax.scan, step)), (layers, zeros, zeros), keys)
    jax.block_until_ready(steps())
    return steps


def check(name: str, case: Case, cost: float, gradient: Array) -> None:
    ours = jnp.array(case.gradient)
    cost_miss = abs(cost / case.cost - 1)
    gradient_miss = float(jnp.linalg.norm(gradient - ours) / jnp.linalg.norm(ours))
    print(f"{name}: the cost differs by {cost_miss:.0e} and the gradient by {gradient_miss:.0e}")
    if not (cost_miss <= AGREEMENT and gradient_miss <= AGREEMENT):
        sys.exit(f"{name} does not compute the same step, so nothing was timed")


def time_jax(call: Callable[[], object], steps: int) -> dict[str, Any]:
    times = []
    for _ in range(7 if steps == 1 else 1):
        start = time.perf_counter()
        jax.block_until_ready(call())
        times.append(time.perf_counter() - start)
    return {"step_ms": 1e3 * statistics.median(times) / steps}


def bench_command(program: Path, batch: int, flags: list[str]) -> list[str]:
    settings = {"--engine": "simd", "--batch": str(batch)}
    settings.update(zip(flags[::2], flags[1::2], strict=True))
    return [str(program), "bench", *(word for pair in settings.items() for word in pair)]


def run_bench(command: list[str]) -> dict[str, Any] | None:
    """None if this machine cannot run the variant."""
    reply = subprocess.run([*command, "--json"], capture_output=True, text=True, check=False)
    if reply.returncode != 0:
        print(reply.stderr, end="", file=sys.stderr)
        return None
    timing: dict[str, Any] = json.loads(reply.stdout)
    return timing


def export(command: list[str]) -> Case:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "case.json"
        subprocess.run([*command, "--export", path], check=True)
        return Case(**json.loads(path.read_text(encoding="utf-8")))


def spread(values: list[float], digits: int) -> str:
    low, middle, high = min(values), statistics.median(values), max(values)
    return f"{middle:.{digits}f} ({low:.{digits}f} to {high:.{digits}f})"


def report(rounds: list[dict[str, Any]], ours: str) -> None:
    """Each ratio is taken within a round, and shown as its median and range over the rounds."""
    print(f"\n| step | ms | time over {ours}'s | % of the CPU's FMA peak |\n|---|---|---|---|")
    for name in [name for name in rounds[0] if all(one[name] for one in rounds)]:
        timings = [one[name] for one in rounds]
        times = [timing["step_ms"] for timing in timings]
        ratios = [one[name]["step_ms"] / one[ours]["step_ms"] for one in rounds]
        shares = [100 * one["gflops"] / one["peak_gflops"] for one in timings if "gflops" in one]
        share = spread(shares, 0) if shares else ""
        print(f"| {name} | {statistics.median(times):.3f} | {spread(ratios, 2)} | {share} |")
    first = rounds[0][ours]
    print()
    if "peak_gflops" in first:
        peak = statistics.median(one[ours]["peak_gflops"] for one in rounds)
        print(
            f"FMA peak: {peak:.0f} GFLOP/s, {first['instruction_set']}, {first['threads']} threads"
        )
    print(f"JAX {jax.__version__} on {jax.default_backend()}, {len(rounds)} rounds")


def use_gpu() -> None:
    # JAX would take most of the card's memory, and multiply with fewer digits than f32 has.
    os.environ["XLA_PYTHON_CLIENT_PREALLOCATE"] = "false"
    jax.config.update("jax_default_matmul_precision", "highest")
    if jax.default_backend() != "gpu":
        sys.exit("JAX sees no GPU, so nothing was timed")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="a release build of eigenbench")
    parser.add_argument("--rounds", type=int, default=9, choices=range(1, 100), metavar="N")
    parser.add_argument("--batch", type=int, default=1024, metavar="N")
    parser.add_argument("--gpu", action="store_true", help="time the CUDA engines and JAX on a GPU")
    parser.add_argument("--whole", action="store_true", help="time whole steps of the first engine")
    arguments = parser.parse_args()
    if arguments.gpu:
        use_gpu()
    command = partial(bench_command, arguments.program, arguments.batch)
    variants = ON_A_GPU if arguments.gpu else ON_A_CPU
    ours = next(iter(variants))
    if arguments.whole:
        variants = {ours: variants[ours]}

    case = export(command([]))
    for name in [name for name, flags in variants.items() if "--engine" in flags]:
        other = export(command(variants[name]))
        check(name, case, other.cost, jnp.array(other.gradient))
    peers: dict[str, Jets] = {"JAX, hand-written jets": hand_jets}
    if importlib.util.find_spec("folx"):
        peers["JAX, folx"] = folx_jets
    timers: dict[str, Callable[[], dict[str, Any] | None]] = {}
    for name, jets in peers.items():
        step = compiled_step(case, jets)
        cost, gradient = step()
        check(name, case, float(cost), jnp.concatenate([layer.ravel() for layer in gradient]))
        timed = (whole_steps(case, jets), STEPS_PER_CALL) if arguments.whole else (step, 1)
        timers[name] = partial(time_jax, *timed)
    for name, flags in variants.items():
        timers[name] = partial(run_bench, command(flags) + ["--whole"] * arguments.whole)
    rounds = [{name: timer() for name, timer in timers.items()} for _ in range(arguments.rounds)]
    report(rounds, ours)


if __name__ == "__main__":
    main()
