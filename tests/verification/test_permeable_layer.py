"""A tracer in a thin layer of a 3D box. The front in the rock is far thinner than its cells."""

import math
import unittest

import numpy as np

from harness import Scratch


def permeable_layer(dim):
    return {"mesh": {"box": {"from": [0, -10, 0][:dim], "to": [50, 10, 4][:dim]}},
            "physics": "flow", "fluid": {"diffusivity": 1e-9}, "initial": {"concentration": 0},
            "rock": [{"conductivity": 1e-16, "porosity": 0.1, "tortuosity": 0.25},
                     {"where": "abs(y - 1.3) < 0.05", "conductivity": 2e-5, "porosity": 0.2,
                      "tortuosity": 1}],
            "boundaries": [{"regions": ["x_min"], "pressure_head": 0.5, "concentration": 1},
                           {"name": "out", "regions": ["x_max"], "pressure_head": 0}],
            "time": {"steps": [{"until": 4e8, "step": 2e7}]}}


def assert_lauwerier(results):
    speed, pores = 1e-6, 0.1 * 0.2
    lag = np.maximum(results.column("tracer_balance", "time") - 50 / speed, 1e-9)
    exact = np.vectorize(math.erfc)(0.1 * np.sqrt(2.5e-10 / lag) * 50 / (pores * speed))
    np.testing.assert_allclose(results.column("tracer_balance", "concentration_out"), exact,
                               atol=0.05 * 0.765)


class Layer(Scratch):
    def test_it_has_walls_in_3d(self):
        assert_lauwerier(self.solve(permeable_layer(3)))


if __name__ == "__main__":
    unittest.main()
