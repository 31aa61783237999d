"""Solves a double well, and plots its lowest modes on their levels. Needs matplotlib."""

import matplotlib.pyplot as plt
import numpy as np

import eigenbench as eb

well = eb.Schrodinger(
    domain=eb.Space(dim=1), diffusion=0.5, potential="(x^2 - 4)^2/4", find=eb.Lowest(4)
)
result = eb.solve(well)
print(result)

x = np.linspace(-4, 4, 400)
plt.plot(x, (x**2 - 4) ** 2 / 4, color="grey")
for level, mode in zip(result.eigenvalues.real, result.modes(x).real.T, strict=True):
    plt.plot(x, level + 0.6 * mode / abs(mode).max(), label=f"λ = {level:.5f}")
plt.ylim(0, 6)
plt.xlabel("x")
plt.ylabel("V, and each mode about its level")
plt.legend()
plt.savefig("double-well.png")
raise SystemExit(not result.passed)
