# suites: stepanov-flow
# /// script
# dependencies = ["scipy==1.17.1"]
# ///
import numpy as np
from exchange import Exchange, evaluate
from scipy.integrate import solve_ivp

task = Exchange("SciPy paths", "scipy", method="DOP853", rtol=1e-8)
drift, span = task.problem["coefficients"]["drift"], (0, task.problem["find"]["time"])


def velocity(_: float, x: np.ndarray) -> np.ndarray:
    return np.concatenate([evaluate(own, np.split(x, len(drift))) for own in drift])


ends = solve_ivp(velocity, span, task.points.T.ravel(), **task.settings).y[:, -1]
task.answer([], ends.reshape(len(drift), -1).T)
