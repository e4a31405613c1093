"""Heat and the tracer against closed forms."""

import math
import unittest

import mpmath
import numpy as np

import harness
from harness import Scratch
from verification.page import publish

erfc = np.vectorize(math.erfc)
WATER, ROCK, CONDUCTIVITY = 4.184e6, 3.253e6, 0.5
HEAT = {"heat_capacity": ROCK, "thermal_conductivity": CONDUCTIVITY}


def channel(dim, length, half_spacing, cell_size, width, speed, inlet, end, n_steps):
    """Steady flow along one fracture at y = 0, in impermeable rock."""
    depth = 2 * cell_size
    points = [[0, 0], [length, 0]] if dim == 2 else [
        [0, 0, 0], [length, 0, 0], [length, 0, depth], [0, 0, depth]]
    return {"mesh": {"box": {"from": [0, -half_spacing, 0][:dim],
                             "to": [length, half_spacing, depth][:dim]},
                     "fractures": [{"points": points}], "cell_size": cell_size,
                     "fracture_cell_size": cell_size},
            "physics": "flow", "rock": [{"conductivity": 1e-20}],
            "fractures": [{"regions": ["fractures"], "width": width,
                           "conductivity": speed * length}],
            "boundaries": [{"regions": ["x_min"], "in": "fracture", "pressure_head": 1, **inlet},
                           {"name": "out", "regions": ["x_max"], "in": "fracture",
                            "pressure_head": 0}],
            "time": {"steps": [{"until": end, "step": end / n_steps}]}, "output": {"times": [end]}}


def inverted(transform, x, time):
    return np.array([float(mpmath.invertlaplace(lambda s: transform(at, s) / s, time,
                                                method="stehfest", degree=16)) for at in x])


class ThinFronts(Scratch):
    def cooled(self, dim, length, half_spacing, speed, end):
        case = channel(dim, length, half_spacing, 2, 1e-3, speed, {"temperature": 300}, end, 100)
        case["rock"][0].update(HEAT)
        results = self.solve({**case, "initial": {"temperature": 380}})
        grid = results.grid("fractures")
        return grid.centres[:, 0], (380 - grid["temperature"]) / 80

    def lauwerier(self, dim):
        speed, end = 4.025e-3, 2.5e5
        x, values = self.cooled(dim, 20, 6, speed, end)
        return (2 / math.sqrt(CONDUCTIVITY / ROCK * end), x, values,
                erfc(math.sqrt(CONDUCTIVITY * ROCK) * x
                     / (WATER * speed * 1e-3 * np.sqrt(end - x / speed))))

    def gringarten(self, dim):
        speed, end, half = 5e-3, 8e7, 4  # so long that conduction along it does not count

        def transform(x, s):
            walls = mpmath.sqrt(CONDUCTIVITY * ROCK * s) * mpmath.tanh(
                half * mpmath.sqrt(s * ROCK / CONDUCTIVITY))
            return mpmath.exp(-s * x / speed - 2 * x * walls / (WATER * speed * 1e-3))

        x, values = self.cooled(dim, 200, half, speed, end)
        return 2 / math.sqrt(CONDUCTIVITY / ROCK * end), x, values, inverted(transform, x, end)

    def tang(self, dim):
        width, speed, dispersivity, porosity = 120e-6, 0.75 / 86400, 0.76, 0.35
        end, diffusivity, decay = 4 * 86400, 1e-12, math.log(2) / (10 * 86400)
        case = channel(dim, 3, 0.3, 0.1, width, speed, {"concentration": 1}, end, 100)
        case["rock"][0].update(porosity=porosity, tortuosity=1e-3)
        case["fractures"][0]["dispersivity"] = dispersivity
        grid = self.solve({**case, "initial": {"concentration": 0}, "fluid": {
            "diffusivity": 1e-9, "half_life": "10 d"}}).grid("fractures")
        spread = dispersivity * speed + 1e-9

        def transform(x, s):
            uptake = s + decay + 2 * porosity * mpmath.sqrt(diffusivity * (s + decay)) / width
            root = mpmath.sqrt(speed**2 + 4 * spread * uptake)
            return mpmath.exp(x * (speed - root) / (2 * spread))

        near = grid.centres[:, 0] < 2
        x = grid.centres[near, 0]
        return (0.1 / math.sqrt(diffusivity * end), x, grid["concentration"][near],
                inverted(transform, x, end))

    def test_exchange_with_coarse_rock(self):
        rows, panels = [], []
        for problem in (self.lauwerier, self.gringarten, self.tang):
            curves = []
            for dim in (2, 3):
                coarseness, x, values, exact = problem(dim)
                name, order = problem.__name__.title(), np.argsort(x)
                rows.append([name, dim, coarseness, 100 * np.abs(values - exact).max()])
                curves.append((f"{dim}D", x, values, "o"))
            panels.append((name, "x [m]", "share of the range",
                           [("exact", x[order], exact[order], "k-"), *curves]))
        publish("heat", ["Problem", "Dimension", "Cell size over front", "Largest error [%]"],
                rows, panels)
        self.assertLess(max(row[3] for row in rows), 2)


class ThermalStress(Scratch):
    def test_point_source_of_booker_and_savvidou(self):
        young, poisson, porosity, water, solid, permeability = 5e9, 0.3, 0.16, 4e-4, 4.5e-5, 2e-20
        conductivity, capacity, end, density = 1.64, 2.5e6, 2e6, 1e6
        radius = "sqrt(x^2 + y^2 + z^2)"
        results = self.solve({
            "mesh": {"box": {"from": [0, 0, 0], "to": [20, 20, 20]},
                     "cell_size": f"0.03 + 0.15 * {radius}"},
            "fluid": {"thermal_expansion": water},
            "rock": [{"young_modulus": young, "poisson_ratio": poisson, "biot_coefficient": 1,
                      "permeability": permeability, "storativity": 0, "porosity": porosity,
                      "heat_capacity": capacity, "thermal_conductivity": conductivity,
                      "thermal_expansion": solid / 3,
                      "heat_source": f"{radius} < 0.08 ? {density} : 0"}],
            "initial": {"pressure": 0, "temperature": 300},
            "boundaries": [{"regions": ["*_min"], "normal_displacement": 0},
                           {"regions": ["*_max"], "pressure": 0}],
            "time": {"steps": [{"until": end, "step": end / 40}]}, "output": {"times": [end]}})
        grid = results.grid("rock")
        r = np.linalg.norm(grid.centres, axis=1)
        power = 8 * density * grid.measures()[r < 0.08].sum()
        bulk = young / (3 - 6 * poisson)
        constrained = 3 * bulk * (1 - poisson) / (1 + poisson)
        kappa, c = conductivity / capacity, permeability * constrained / 1e-3
        x = constrained * (porosity * water + (1 - porosity) * solid) - bulk * solid
        heat, flow = (power / (4 * np.pi * conductivity * r) * erfc(r / 2 / np.sqrt(rate * end))
                      for rate in (kappa, c))
        shell = (r > 0.3) & (r < 4)
        for values, exact in ((grid["temperature"] - 300, heat),
                              (9810 * grid["pressure_head"], x * (heat - flow) / (1 - c / kappa))):
            error = np.abs(values - exact)[shell].max() / exact[shell].max()
            print("Booker and Savvidou:", error)
            self.assertLess(error, 0.03)

    def test_a_cooled_confined_fracture_opens(self):
        young, poisson, expansion, stress, length, width = 4e10, 0.25, 1e-5, 2e7, 10, 1e-4
        per_kelvin = young / (1 - 2 * poisson) * expansion
        constrained = young * (1 - poisson) / ((1 + poisson) * (1 - 2 * poisson))
        case = {"mesh": {"box": {"from": [0, 0], "to": [length, 4]}, "cell_size": 1,
                         "fractures": [{"points": [[4, 0], [4, 4]]}]},
                "rock": [{"young_modulus": young, "poisson_ratio": poisson, **HEAT,
                          "conductivity": 1e3, "biot_coefficient": 1, "storativity": 1e-6,
                          "thermal_expansion": expansion, "heat_source": -ROCK,
                          "initial_stress": -stress}],
                "fractures": [{"regions": ["fractures"], "width": width, "bare": True,
                               "heat_capacity": ROCK, "heat_source": -ROCK}],
                "initial": {"pressure": 0, "temperature": 400},
                "boundaries": [{"normal_displacement": 0, "pressure": 0}],
                "time": {"steps": [{"until": 40, "step": 2}]},
                "output": {"probes": [{"name": "p", "at": [4, 2.1], "in": "fracture"}]}}
        for physics in ("mechanics", "coupled"):
            results = self.solve({**case, "physics": physics})
            cooling = results.column("probes", "time")  # 1 K/s; it opens at 25 K
            opening = length * np.maximum(per_kelvin * cooling - stress, 0) / constrained
            np.testing.assert_allclose(results.column("probes", "aperture") - width, opening,
                                       atol=2e-3 * opening[-1])

    def test_viscosity_follows_the_temperature(self):
        results = self.solve({
            "mesh": {"box": {"from": [0, 0], "to": [10, 2]}, "cell_size": 0.4}, "physics": "flow",
            "fluid": {"viscosity": "1e-3 * exp((300 - T) / 50)"},
            "rock": [{"permeability": 1e-20, **HEAT}], "initial": {"temperature": 300},
            "boundaries": [{"regions": ["x_min"], "pressure": 1e4, "temperature": 300},
                           {"name": "out", "regions": ["x_max"], "pressure": 0,
                            "temperature": 400}],
            "time": {"steps": [{"until": 2e12, "step": 1e12}]}})
        mean_viscosity = 1e-3 * (1 - math.exp(-2)) / 2
        self.assertAlmostEqual(results.column("balance", "outflow_out")[-1]
                               / (2 * 1e-20 * 1e3 / mean_viscosity), 1, delta=2e-3)
        self.assertAlmostEqual(results.column("heat_balance", "outflow_out")[-1]
                               / (2 * CONDUCTIVITY * -10), 1, delta=1e-3)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
