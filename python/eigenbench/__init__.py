"""Eigenvalue problems in 1 to 100 dimensions, and a benchmark for solvers of them.

>>> import eigenbench as eb
>>> well = eb.Schrodinger(domain=eb.Space(dim=1), diffusion=1, potential="x^2", find=eb.Lowest(2))
>>> eb.solve(well).eigenvalues.real.round(3)
array([1., 3.])
"""

from importlib.metadata import version

from ._native import Error
from .coefficients import Complex, Curve, Diagonal, Each, Polynomial
from .domains import Axes, Axis, Ball, Bloch, Box, Hole, Periodic, Robin, Shape, Space
from .equations import (
    Flow,
    FokkerPlanck,
    Gelfand,
    GrossPitaevskii,
    Kolmogorov,
    Langevin,
    Passage,
    Problem,
    Schrodinger,
    SturmLiouville,
)
from .questions import Amplitudes, Anneal, Explore, Index, Leading, Lowest, Near, Stationary
from .results import (
    Bifurcation,
    Branch,
    Check,
    Evidence,
    MetastableSet,
    Observable,
    Result,
    Scan,
    load,
)
from .solving import scan, solve
from .tasks import Task, task

__version__ = version("eigenbench")

__all__ = [
    "Amplitudes",
    "Anneal",
    "Axes",
    "Axis",
    "Ball",
    "Bifurcation",
    "Bloch",
    "Box",
    "Branch",
    "Check",
    "Complex",
    "Curve",
    "Diagonal",
    "Each",
    "Error",
    "Evidence",
    "Explore",
    "Flow",
    "FokkerPlanck",
    "Gelfand",
    "GrossPitaevskii",
    "Hole",
    "Index",
    "Kolmogorov",
    "Langevin",
    "Leading",
    "Lowest",
    "MetastableSet",
    "Near",
    "Observable",
    "Passage",
    "Periodic",
    "Polynomial",
    "Problem",
    "Result",
    "Robin",
    "Scan",
    "Schrodinger",
    "Shape",
    "Space",
    "Stationary",
    "SturmLiouville",
    "Task",
    "load",
    "scan",
    "solve",
    "task",
]
