"""The paper's mean-field equations for large N, in symbols."""

import sympy as sp

# As in the paper's appendix, (x, y, z) stands for (k_aa, k_ab, k_bb).
x, y, z, f, h, delta = sp.symbols("x y z f h Delta")
k_a, k_b = x + y / (1 + delta), z + y / (1 - delta)
dx = (1 + delta) * f - 2 * x / k_a * (1 - f)
dy = (1 - delta**2) / 2 * (f + h) - y * ((1 - f) / k_a + (1 - h) / k_b)
dz = (1 - delta) * h - 2 * z / k_b * (1 - h)
RATES = sp.Matrix([dx, dy, dz])


def vanishes(expression):
    return sp.simplify(expression) == 0
