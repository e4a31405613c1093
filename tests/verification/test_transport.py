"""What transport keeps in any case: balances, bounds, and results across ranks and restarts."""

import unittest

import numpy as np

import harness
from harness import Scratch, fissura


def pumped_joints(temperature, concentration):
    """A well opens crossing joints."""
    return {"mesh": {"box": {"from": [-50, -50], "to": [50, 50]}, "cell_size": 12,
                     "fracture_cell_size": 4,
                     "fractures": [{"points": [[-30, -10], [50, 20]]},
                                   {"points": [[15, -30], [5, 30]]}]},
            "fluid": {"thermal_expansion": 3e-4, "diffusivity": 1e-9,
                      "viscosity": "2.4e-5 * 10^(248 / (T - 140))"},
            "rock": [{"young_modulus": 3e10, "poisson_ratio": 0.25, "biot_coefficient": 0.7,
                      "permeability": 1e-16, "storativity": 1e-6, "porosity": 0.02,
                      "heat_capacity": 2.5e6, "thermal_conductivity": 3, "dispersivity": 0.5,
                      "thermal_expansion": 8e-6}],
            "fractures": [{"regions": ["fractures"], "width": 5e-5, "joint_stiffness": 2e10,
                           "storativity": 4.5e-6}],
            "initial": {"pressure": 0, "temperature": "80 degC", "concentration": 1},
            "boundaries": [{"name": "far", "normal_displacement": 0, "pressure": 0}],
            "wells": [{"name": "in", "path": [[-6, -1]], "radius": 0.1, "rate": 1e-5,
                       "temperature": temperature, "concentration": concentration}],
            "time": {"steps": [{"until": "8 d", "step": "1 d"}]}, "output": {"times": ["8 d"]}}


def values_of(results, name):
    """In an order that does not depend on the ranks."""
    grids = [results.grid(series) for series in ("rock", "fractures")]
    return np.concatenate([grid[name][np.lexsort(grid.centres.round(6).T)] for grid in grids])


class Transport(Scratch):
    def assert_balanced(self, results, table):
        rates = np.array([results.column(table, name) for name in results.rows(table)[0]
                          if name.startswith("outflow_") or name in ("decay", "storage_change")])
        left = np.abs(rates.sum(axis=0) - results.column(table, "sources")).max()
        print(table, left / np.abs(rates).max())
        self.assertLess(left, 1e-8 * np.abs(rates).max())

    def test_uniform_values_stay_while_apertures_change(self):
        results = self.solve(pumped_joints("80 degC", 1))
        self.assertGreater(results.grid("fractures")["aperture"].max(), 1e-4)
        np.testing.assert_allclose(values_of(results, "temperature"), 353.15, rtol=1e-12)
        np.testing.assert_allclose(values_of(results, "concentration"), 1, rtol=1e-12)

    def test_balances_bounds_ranks_and_restarts(self):
        case = pumped_joints("20 degC", 3)
        whole = self.solve(case)
        resumed = self.solve(case, {"time.steps.0.until": "4 d", "output.times": ["4 d"]})
        done = fissura("run", self.case_file(case), "--output", resumed.folder, "--resume", ranks=2)
        self.assertEqual(done.returncode, 0, done.stderr)
        others = (resumed, self.solve(case, ranks=3))
        for name, table, low, high in (("temperature", "heat_balance", 293.15, 353.15),
                                       ("concentration", "tracer_balance", 1, 3)):
            values = values_of(whole, name)
            self.assertTrue(low - 1e-12 <= values.min() and values.max() <= high + 1e-12)
            self.assertGreater(np.ptp(values), 0.5 * (high - low))
            for results in (whole, *others):
                self.assert_balanced(results, table)
                print(name, np.abs(values_of(results, name) - values).max() / (high - low))
                np.testing.assert_allclose(values_of(results, name), values,
                                           atol=1e-3 * (high - low))

    def pulse(self, settings):
        return self.solve({
            "mesh": {"box": {"from": [0, 0], "to": [10, 1]}, "cell_size": 0.2}, "physics": "flow",
            "rock": [{"conductivity": 1, "porosity": 0.25, "retardation": 2}],
            "initial": {"concentration": 0},
            "boundaries": [{"regions": ["x_min"], "pressure_head": 5,
                            "concentration": "t <= 2 ? 1 : 0"},
                           {"name": "out", "regions": ["x_max"], "pressure_head": 0}],
            "time": {"steps": [{"until": 6, "step": 2}]}, "output": {"times": [6]},
            "solver": {"transport": {"max_step": 0.02}}}, settings)

    def test_second_order_keeps_a_pulse_sharper_and_both_keep_its_mass(self):
        errors = []
        for scheme in ("upwind", "second_order"):
            results = self.pulse({"solver.transport.advection": scheme})
            grid = results.grid("rock")
            x, amounts = grid.centres[:, 0], grid["concentration"] * grid.measures()
            left = 2 * results.column("tracer_balance", "outflow_out").sum()
            self.assertAlmostEqual(0.5 * amounts.sum() + left, 1, delta=1e-8)
            self.assertAlmostEqual(amounts @ x / 2, 5, delta=0.1)
            self.assertTrue(0 <= grid["concentration"].min() <= grid["concentration"].max() <= 1)
            errors.append(np.abs(grid["concentration"] - (np.abs(x - 5) < 1)) @ grid.measures())
        print(errors)
        self.assertLess(errors[1], 0.65 * errors[0])

    def test_conduction_keeps_a_linear_field_on_tetrahedra(self):
        field = "300 + x + 2 * y - 3 * z"
        grid = self.solve({
            "mesh": {"box": {"from": [0, 0, 0], "to": [1, 1, 1]}, "cell_size": 0.25},
            "physics": "flow", "initial": {"temperature": 300},
            "rock": [{"conductivity": 1, "heat_capacity": 1, "thermal_conductivity": 1}],
            "boundaries": [{"pressure": 0, "temperature": field}],
            "time": {"steps": [{"until": 3e6, "step": 1e6}]},
            "output": {"times": [3e6]}}).grid("rock")
        np.testing.assert_allclose(grid["temperature"], 300 + grid.centres @ [1, 2, -3], atol=1e-7)

    def test_bad_input_is_named(self):
        case = pumped_joints(300, 1)
        del case["rock"][0]["heat_capacity"]
        self.assert_refused(case, "heat_capacity")
        case = pumped_joints(300, 1)
        self.assert_refused(case, "Only fluid.viscosity", settings={"rock.0.storativity": "1e-9*T"})
        del case["initial"]["concentration"]
        self.assert_refused(case, "initial.concentration")


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
