# suites: hot-spots gelfand-3d gelfand-4d gelfand-4d-hole l-shape
# /// script
# dependencies = ["scikit-fem==12.0.2"]
# ///
"""scikit-fem's quadratic elements, on finer and finer meshes.

It follows Gelfand branches by Newton's method: on a box, of which it keeps half along each axis
that the source is even in; on a ball, by its radius; and on a ball with one hole, in bipolar
coordinates. For the lowest levels of a plane shape whose edges follow the axes, it refines where
the modes' slopes jump.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import skfem
from exchange import Exchange, evaluate
from scipy import interpolate, sparse
from scipy.sparse.linalg import LinearOperator, eigsh, gmres, splu
from skfem.helpers import dot, grad

MESHES = (skfem.MeshLine, skfem.MeshQuad, skfem.MeshHex)
ELEMENTS = (skfem.ElementLineP2, skfem.ElementQuad2, skfem.ElementHex2)
# By dimension: the cells along the shortest axis at first, and their growth.
FIRST_CELLS, GROWTH = (200, 16, 4), (3, 2, 1.5)
# The radius is CORE sinh t, so that every scale of a peak has its cells.
CORE, NEWTON_TOLERANCE, MOST_UNKNOWNS = 1e-4, 1e-9, 200_000
# Meshes that agree to this share of the last mark end the run.
SETTLED = 0.3

Points = Callable[[Any], Any]


@dataclass
class Chart:
    """−div(a ∇u) = λ b f(u) on a box of coordinates, which `place` turns into the problem's."""

    axes: list[Any]
    # The faces that hold u at zero, as an axis and an end, and those that are planes of symmetry.
    walls: list[tuple[int, int]]
    place: Points
    stiffness: Points = lambda t: 1 + 0 * t[0]
    mass: Points = lambda t: 1 + 0 * t[0]
    mirrors: list[tuple[int, int]] = field(default_factory=list)


def box(problem: dict[str, Any], cells: int) -> Chart:
    start, end = (np.array(problem["domain"][key])[:, None] for key in ("from", "to"))
    x, text = (
        np.random.default_rng(0).uniform(start, end, (len(start), 64)),
        problem["coefficients"]["nonlinearity"],
    )

    def is_even(axis: int) -> bool:
        other = np.where(np.arange(len(x))[:, None] == axis, start + end - x, x)
        here, there = (evaluate(text, list(own), u=1.0) for own in (x, other))
        return bool(np.allclose(here, there, rtol=1e-12))

    mirrors = [(axis, 0) for axis in range(len(x)) if is_even(axis)]
    ends = [
        ((a + b) / 2 if (axis, 0) in mirrors else a, b)
        for axis, (a, b) in enumerate(np.hstack([start, end]))
    ]
    size = min(b - a for a, b in ends) / cells
    axes = [np.linspace(a, b, round((b - a) / size) + 1) for a, b in ends]
    walls = [face for face in itertools.product(range(len(x)), (0, -1)) if face not in mirrors]
    return Chart(axes, walls, list, mirrors=mirrors)


def ball(problem: dict[str, Any], cells: int) -> Chart:
    radii = (
        problem["domain"]["radius"]
        * CORE
        * np.sinh(np.linspace(0, math.asinh(1 / CORE), cells + 1))
    )

    def shell(t: Any) -> Any:
        return t[0] ** (problem["dim"] - 1)

    return Chart([radii], [(0, -1)], lambda t: [t[0]] * problem["dim"], shell, shell)


def holed_ball(problem: dict[str, Any], cells: int) -> Chart:
    """A Möbius map makes the spheres concentric. exp(t₀ + it₁) fills half the ring between them."""
    radius, (hole,) = problem["domain"]["radius"], problem["domain"]["holes"]
    offset, size = np.linalg.norm(hole["centre"]) / radius, hole["radius"] / radius
    a = math.tanh((math.atanh(offset - size) + math.atanh(offset + size)) / 2)
    inner = (offset + size - a) / (1 - a * (offset + size))

    def plane(t: Any) -> tuple[Any, Any]:
        w = np.exp(t[0] + 1j * t[1])
        return radius * (w + a) / (1 + a * w), radius * abs(w * (1 - a * a) / (1 + a * w) ** 2)

    def ring(t: Any) -> Any:
        return plane(t)[0].imag ** (problem["dim"] - 2)

    # The solution peaks across from the hole, where the map stretches most.
    angles = math.pi * (1 - np.linspace(1, 0, cells + 1) ** 2)
    axes = [np.linspace(math.log(inner), 0, 2 * cells + 1), angles]
    return Chart(
        axes,
        [(0, 0), (0, -1)],
        lambda t: [t[0]] * problem["dim"],
        ring,
        lambda t: ring(t) * plane(t)[1] ** 2,
    )


class Branch:
    def __init__(self, chart: Chart, text: str) -> None:
        self.chart, self.text, dim = chart, compile(text, "f", "eval"), len(chart.axes)
        mesh = (
            MESHES[dim - 1](*chart.axes) if dim == 1 else MESHES[dim - 1].init_tensor(*chart.axes)
        )
        self.basis = basis = skfem.Basis(mesh, ELEMENTS[dim - 1](), intorder=5)
        t = basis.global_coordinates().value
        self.x, self.weights = (
            [own.ravel() for own in chart.place(t)],
            (basis.dx * chart.mass(t)).ravel(),
        )
        self.values = self.sampling([own[0].value for own in basis.basis])
        roots = np.sqrt(basis.dx * chart.stiffness(t))
        slopes = [
            self.sampling([roots * own[0].grad[axis] for own in basis.basis]) for axis in range(dim)
        ]
        self.stiffness: Any = sum(own.T @ own for own in slopes)
        self.inverse = self.solver(chart.walls)

    def sampling(self, shapes: list[Any]) -> Any:
        """From the unknowns to the quadrature's points. With it, no form is assembled twice."""
        table = np.stack(shapes, -1)
        columns = np.broadcast_to(self.basis.element_dofs.T[:, None], table.shape).ravel()
        return sparse.csr_array((table.ravel(), columns, np.arange(0, table.size + 1, len(shapes))))

    def solver(self, walls: list[tuple[int, int]]) -> Points:
        places = self.basis.doflocs
        free = ~np.any(
            [np.isclose(places[axis], self.chart.axes[axis][end]) for axis, end in walls], 0
        )
        matrix = self.stiffness.tocsr()[free][:, free].tocsc()
        factors = splu(matrix, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})

        def solve(load: Any) -> Any:
            u = np.zeros(len(free))
            u[free] = factors.solve(load[free])
            return u

        return solve

    def source(self, u: Any) -> tuple[Any, Any]:
        """f and f′ times the weights, by a complex step."""
        both = evaluate(self.text, self.x, u=self.values @ u + 1e-20j) * self.weights
        return both.real, both.imag * 1e20

    def correct(self, u: Any, value: float, pin: int, height: float) -> tuple[Any, float]:
        """Newton's method on u = λK⁻¹f(u), with one unknown held at a `height`."""
        for _ in range(12):
            f, slope = self.source(u)
            response = self.inverse(self.values.T @ f)
            miss = np.append(u - value * response, u[pin] - height)
            if abs(miss).max() < NEWTON_TOLERANCE * height:
                break

            def change(step: Any, slope: Any = value * slope, response: Any = response) -> Any:
                moved = self.inverse(self.values.T @ (slope * (self.values @ step[:-1])))
                return np.append(step[:-1] - moved - step[-1] * response, step[pin])

            step = gmres(
                LinearOperator((len(miss),) * 2, change, dtype=float), miss, rtol=1e-4, restart=40
            )[0]
            u, value = u - step[:-1], value - step[-1]
        return u, value

    def peak(self, u: Any) -> float:
        """By zooming in within each cell around the highest unknown."""
        dofs, dim = self.basis.element_dofs, len(self.chart.axes)
        grid, heights = np.array(list(itertools.product(np.linspace(-1, 1, 9), repeat=dim))).T, []
        for cell in np.nonzero(dofs == u.argmax())[1]:
            centre = np.full((dim, 1), 0.5)
            for reach in 0.5 / 4.0 ** np.arange(5):
                t = np.clip(centre + reach * grid, 0, 1)
                values = sum(
                    u[dof] * self.basis.elem.lbasis(t, at)[0]
                    for at, dof in enumerate(dofs[:, cell])
                )
                centre = t[:, [np.argmax(values)]]
            heights.append(np.max(values))
        return float(max(heights))

    def gain(self, inverse: Points, u: Any, value: float, start: Any) -> tuple[float, Any]:
        """The top eigenpair of λK⁻¹f′(u). Its value is 1 where a mode turns unstable."""
        root = np.sqrt(value * self.source(u)[1])

        def apply(vector: Any) -> Any:
            return root * (self.values @ inverse(self.values.T @ (root * vector)))

        values, vectors = eigsh(
            LinearOperator((len(root),) * 2, apply, dtype=float), 1, v0=start, ncv=5, tol=1e-4
        )
        return values[0], vectors[:, 0]

    def follow(self, heights: list[float]) -> tuple[Any, list[tuple[float, float]]]:
        """The points, and the bifurcations that break one symmetry."""
        solutions, u = (
            [(0.0, np.zeros(self.basis.N), 0.0)],
            self.inverse(self.values.T @ self.source(np.zeros(self.basis.N))[0]),
        )
        for height in heights:
            pin, near = int(u.argmax()), solutions[-3:]
            shares = interpolate.KroghInterpolator([own[0] for own in near], np.eye(len(near)))(
                height
            )
            guess, value = (
                sum(share * own[part] for share, own in zip(shares, near, strict=True))
                for part in (1, 2)
            )
            u, value = self.correct(guess, value, pin, height)
            solutions.append((height, u, value))
        points = np.array([(self.peak(u), value) for _, u, value in solutions[1:]])
        bifurcations: list[tuple[float, float]] = []
        for mirror in self.chart.mirrors:
            inverse = self.solver([*self.chart.walls, mirror])
            vector, gains = self.weights, [math.inf]
            for _, u, value in reversed(solutions[1:]):
                if len(gains) > 3 and max(gains[-3:]) < 1:
                    break
                gain, vector = self.gain(inverse, u, value, vector)
                gains.append(gain)
            at = interpolate.CubicSpline(points[1 - len(gains) :, 0], gains[:0:-1]).solve(
                1, extrapolate=False
            )
            bifurcations += zip(at, interpolate.make_interp_spline(*points.T, 5)(at), strict=True)
        return points, bifurcations


def branches(task: Exchange) -> Iterator[Any]:
    problem, domain = task.problem, task.problem["domain"]
    holes = len(domain.get("holes", []))
    if domain["kind"] == "shape" or holes > 1 or (domain["kind"] == "box" and problem["dim"] > 3):
        task.decline("it has no mesh for this domain")
    chart, dim = (
        (box, problem["dim"]) if domain["kind"] == "box" else ((ball, holed_ball)[holes], holes + 1)
    )
    # The highest unknown lies a little below the peak.
    heights = [0.9 * problem["find"]["from"], *problem["find"]["amplitudes"][1:]]
    for level in itertools.count():
        cells = round(FIRST_CELLS[dim - 1] * GROWTH[dim - 1] ** level)
        branch = Branch(chart(problem, cells), problem["coefficients"]["nonlinearity"])
        if branch.basis.N > MOST_UNKNOWNS:
            return
        points, bifurcations = branch.follow(heights)
        task.answer_branch(points, bifurcations)
        yield points[:, 1]


def levels(task: Exchange) -> Iterator[Any]:
    problem, domain, count = task.problem, task.problem["domain"], task.problem["find"]["count"]
    if (
        problem["equation"] != "Schrodinger"
        or problem["dim"] != 2
        or set(domain["lower"]) != {"zero"}
    ):
        task.decline("it finds the levels of a plane shape with zero on its edge")
    mesh = skfem.MeshTri.init_tensor(*np.linspace(domain["from"], domain["to"], 13).T)
    is_inside = evaluate(domain.get("inside", "1"), list(mesh.p[:, mesh.t].mean(1)))
    mesh, element = mesh.remove_elements(np.nonzero(is_inside == 0)[0]), skfem.ElementTriP2()
    q, potential = float(problem["operator"]["Q"]), problem["operator"]["c"]
    energy = skfem.BilinearForm(
        lambda u, v, w: q * dot(grad(u), grad(v)) + evaluate(potential, list(w.x)) * u * v
    )
    mass = skfem.BilinearForm(lambda u, v, _: u * v)
    jump = skfem.Functional(lambda w: w.h * dot(grad(w["a"]) - grad(w["b"]), w.n) ** 2)
    while (basis := skfem.Basis(mesh, element)).N < MOST_UNKNOWNS:
        system = skfem.condense(energy.assemble(basis), mass.assemble(basis), D=basis.get_dofs())
        shift = evaluate(potential, list(mesh.p)).min()
        values, modes = skfem.solve(
            *system, solver=skfem.solver_eigen_scipy_sym(k=count, sigma=shift)
        )
        task.answer(values, basis.probes(task.points.T) @ modes)
        yield values
        sides = [skfem.InteriorFacetBasis(mesh, element, side=side) for side in (0, 1)]
        jumps = np.zeros(mesh.nfacets)
        for mode in modes.T:
            a, b = (side.interpolate(mode) for side in sides)
            jumps[sides[0].find] += jump.elemental(sides[0], a=a, b=b)
        mesh = mesh.refined(skfem.adaptive_theta(jumps[mesh.t2f].sum(0), 0.1))


def main() -> None:
    task = Exchange("scikit-fem", "scikit-fem", degree=2, first_cells=FIRST_CELLS, growth=GROWTH)
    tolerance = SETTLED * min(
        value for name, value in task.problem["marks"][-1].items() if name != "boundary"
    )
    answers = branches(task) if task.problem["equation"] == "Gelfand" else levels(task)
    for coarse, fine in itertools.pairwise(answers):
        if np.allclose(coarse, fine, tolerance, 0):
            break


if __name__ == "__main__":
    main()
