"""Scores a solver of ten lines on a built-in suite. It knows that V is a sum over the axes."""

import time

import numpy as np

import eigenbench as eb

NODES = 15

task = eb.task("hlz-schrodinger")
start = time.perf_counter()

# On each axis, −d²/dx² + V in a basis of plane waves.
waves = np.fft.fftfreq(NODES, 1 / NODES)
nodes = np.linspace(0, 2 * np.pi, NODES, endpoint=False)
basis = np.exp(1j * np.outer(nodes, waves)) / np.sqrt(NODES)
at_origin = task.potential(np.zeros(task.dim))[0]
eigenvalue, mode = at_origin, np.ones(len(task.points), complex)
for axis, direction in enumerate(np.eye(task.dim)):
    potential = task.potential(np.outer(nodes, direction)) - at_origin
    values, vectors = np.linalg.eigh(np.diag(waves**2) + basis.conj().T * potential @ basis)
    eigenvalue += values[0]
    mode *= np.exp(1j * np.outer(task.points[:, axis], waves)) @ vectors[:, 0]

result = task.score(eigenvalue, mode, solver="plane waves", seconds=time.perf_counter() - start)
print(result)
raise SystemExit(not result.passed)
