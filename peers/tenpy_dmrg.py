# suites: rotor-ring rotor-ring-64d mirrored-well hlz-schrodinger henon-heiles ladder-6d
# /// script
# dependencies = ["physics-tenpy==1.1.1"]
# ///
"""TeNPy's DMRG: the lowest levels of −qΔ + V as tensor trains, on a torus or in all of space.

Each axis has a Fourier or a Gauss–Hermite grid, on which V is diagonal. As TeNPy advises for large
sites, the sweeps are of one site with a mixer, the rank rises in stages, and each excited state
is kept orthogonal to those before it.
"""

import logging
import math
import time
import warnings
from typing import Any

import numpy as np
from exchange import Exchange, evaluate
from tenpy import MPO, MPS, Array, Chain, LegCharge, MPOModel, SingleSiteDMRGEngine, Site
from trains import ROUNDING, rounded, spread, train_of

NODES, SWEEPS = 11, 2
# The rank of the modes, and the rounding of a periodic potential.
STAGES = ((4, 1e-3), (8, 1e-4), (12, 1e-5), (18, 1e-6), (27, 1e-7), (40, 1e-8), (60, 1e-9))
# A stage takes about this multiple of the time of the one before.
SLOWER = 2
# Stages that agree to this share of the last mark end the run.
SETTLED = 0.1
POINTS_AT_ONCE = 2048


class Line:
    """One axis: its nodes, −q d²/dx² on them, and the functions that they stand for."""

    def __init__(self, problem: dict[str, Any], axis: int) -> None:
        domain, q = problem["domain"], float(problem["operator"]["Q"])
        self.is_periodic, order = domain["lower"][axis] == "periodic", np.arange(NODES)
        if self.is_periodic:
            length = domain["to"][axis] - domain["from"][axis]
            self.nodes = domain["from"][axis] + length * order / NODES
            self.wavenumbers = (order + 1) // 2 * math.tau / length
            energies, self.weights = np.diag(q * self.wavenumbers**2), np.ones(NODES)
        else:
            roots, self.weights = np.polynomial.hermite.hermgauss(NODES)
            self.width = self.best_width(problem, axis, roots)
            self.nodes, above = self.width * roots, -np.sqrt(order[2:] * order[1:-1]) / 2
            squares = np.diag(order + 0.5) + np.diag(above, 2) + np.diag(above, -2)
            energies = q * squares / self.width**2
        values = self.basis(self.nodes)
        self.analysis = np.linalg.inv(values / np.linalg.norm(values, axis=1, keepdims=True))
        self.kinetic = self.analysis.T @ energies @ self.analysis

    def best_width(self, problem: dict[str, Any], axis: int, roots: Any) -> float:
        """That of the Gaussian with the least energy along this axis, if it fits the well."""
        widths = np.geomspace(1e-2, 1e2, 200)
        x = [np.outer(widths, roots) * (own == axis) for own in range(problem["dim"])]
        potential = evaluate(problem["operator"]["c"], x) @ self.weights / math.sqrt(math.pi)
        energies = potential + float(problem["operator"]["Q"]) / (2 * widths**2)
        return float(widths[np.argmax(np.diff(energies) > 0)])

    def basis(self, x: Any) -> Any:
        """Orthonormal waves or Hermite functions, up to one factor."""
        order = np.arange(NODES)
        if self.is_periodic:
            phases = np.where(order > 0, order % 2 * math.pi / 2, math.pi / 4)
            return np.cos(np.outer(x, self.wavenumbers) + phases)
        norms, t = np.sqrt([2.0**n * math.factorial(n) for n in order]), x / self.width
        return np.polynomial.hermite.hermvander(t, NODES - 1) / norms * np.exp(-(t**2) / 2)[:, None]


def model(sites: list[Any], lines: list[Line], cores: list[Any], shift: float) -> Any:
    """The first channel has no term yet, the last has had one, and the others carry V."""
    tensors, one = [], np.eye(NODES)
    for axis, (line, core) in enumerate(zip(lines, cores, strict=True)):
        is_first, is_last = axis == 0, axis == len(lines) - 1
        w = np.zeros((len(core) + 2 - is_first, core.shape[2] + 2 - is_last, NODES, NODES))
        w[0, 0] = w[-1, -1] = one
        w[0, -1] = line.kinetic - shift / len(lines) * one
        rows, columns = slice(1 - is_first, -1), slice(1, None if is_last else -1)
        w[rows, columns] += np.einsum("inj,nm->ijnm", core, one)
        tensors.append(Array.from_ndarray_trivial(w, labels=["wL", "wR", "p", "p*"]))
        tensors[-1].legs[1::2] = [leg.conj() for leg in tensors[-1].legs[1::2]]
    operator = MPO(sites, tensors, IdL=0, IdR=-1, mps_unit_cell_width=len(sites))
    return MPOModel(Chain(len(sites), sites[0]), operator)


def at_points(state: Any, lines: list[Line], points: Any) -> Any:
    values = np.ones((len(points), 1))
    for axis, line in enumerate(lines):
        core = state.get_B(axis).transpose(["vL", "p", "vR"]).to_ndarray()
        rows = line.basis(points[:, axis]) @ line.analysis
        values = (rows[:, None] @ np.tensordot(values, core, 1))[:, 0]
    return values[:, 0]


def main() -> None:
    task = Exchange("TeNPy DMRG", "physics-tenpy", nodes=NODES, sweeps=SWEEPS, stages=STAGES)
    problem, faces = (
        task.problem,
        set(task.problem["domain"]["lower"] + task.problem["domain"]["upper"]),
    )
    if problem["equation"] != "Schrodinger" or problem["find"]["kind"] != "lowest":
        task.decline("it finds the lowest levels of a Schrödinger operator")
    if faces not in ({"periodic"}, {"infinite"}):
        task.decline("it needs a periodic box, or all of space")
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    axes, random = list(range(problem["dim"])), np.random.default_rng(problem["seed"])
    lines = [Line(problem, axis) for axis in axes]
    potential = train_of(problem["operator"]["c"], [line.nodes for line in lines])
    sites = [Site(LegCharge.from_trivial(NODES), sort_charge=False)] * len(axes)

    def start(level: int) -> Any:
        local = [
            np.sqrt(own.weights) * (1 + level * 0.1 * random.normal(size=NODES)) for own in lines
        ]
        local = [own / np.linalg.norm(own) for own in local]
        return MPS.from_product_state(sites, local, permute=False, unit_cell_width=len(sites))

    states = [start(level) for level in range(problem["find"]["count"])]
    batches = np.array_split(task.points, math.ceil(len(task.points) / POINTS_AT_ONCE))
    earlier, shift = np.full(len(states), np.inf), 0.0
    for rank, tolerance in STAGES:
        began = time.time()
        # A polynomial has a low rank as it is, and its far nodes would decide a rounding.
        cores = spread(rounded(potential, tolerance if lines[0].is_periodic else ROUNDING), axes)
        values = np.zeros(len(states))
        for level, state in enumerate(states):
            # States that are projected out get the eigenvalue 0, so the others must be below it.
            shift = 2 * abs(values[0]) + 10 if level else 0.0
            options = {
                "trunc_params": {"chi_max": rank, "svd_min": 1e-10},
                "mixer": True,
                "mixer_params": {"amplitude": tolerance, "disable_after": SWEEPS},
                "min_sweeps": SWEEPS - 1,
                "max_sweeps": SWEEPS - 1,
                "max_trunc_err": None,
            }
            hamiltonian = model(sites, lines, cores, shift)
            engine = SingleSiteDMRGEngine(state, hamiltonian, options, orthogonal_to=states[:level])
            values[level] = engine.run()[0] + shift
        print(rank, max(len(core) for core in cores), values, flush=True)
        modes = [np.concatenate([at_points(own, lines, x) for x in batches]) for own in states]
        task.answer(values, np.column_stack(modes))
        is_settled = np.all(abs(values - earlier) < SETTLED * min(problem["marks"][-1].values()))
        if is_settled or SLOWER * (time.time() - began) > task.seconds_left():
            break
        earlier = values


if __name__ == "__main__":
    main()
