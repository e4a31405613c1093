"""Seepage, leakage, springs, standing water, periods and reactions, against closed forms."""

import math
import unittest

import numpy as np

import harness
from harness import Scratch, relative_error

WEIGHT, YOUNG, POISSON = 9810, 1e10, 0.25
CONSTRAINED = YOUNG * (1 - POISSON) / ((1 + POISSON) * (1 - 2 * POISSON))


def column(dim, physics, boundaries, **keys):
    """10 m along y, and 2 m across."""
    return {"mesh": {"box": {"from": [0] * dim, "to": [2, 10, 2][:dim]}, "cell_size": 1},
            "physics": physics, "boundaries": boundaries,
            "rock": [{"young_modulus": YOUNG, "poisson_ratio": POISSON, "conductivity": 1e-6}],
            **keys}


def assert_still_water(rock, level, tolerance):
    """In the cells that lie wholly below or above it."""
    heights = rock.points[rock.cells][:, :, 1]
    below, above = heights.max(axis=1) < level, heights.min(axis=1) > level
    np.testing.assert_allclose(rock["piezometric_head"][below], level, rtol=tolerance)
    np.testing.assert_allclose(rock["pressure_head"][above], 0, atol=1e-9)


def force(results, boundary, index=-1):
    return np.array([results.column("forces", f"force_{axis}", boundary=boundary)[index]
                     for axis in "xyz"])


class Flow(Scratch):
    def test_leakage_is_a_resistance_in_series(self):
        for dim in (2, 3):
            results = self.solve(column(dim, "flow", [
                {"regions": ["y_min"], "piezometric_head": 30},
                {"regions": ["y_max"], "leakage": {"coefficient": 4e-7, "piezometric_head": 5}}]),
                ranks=2 * dim - 3)
            exact = 2**(dim - 1) * 25 / (10 / 1e-6 + 1 / 4e-7)
            self.assertAlmostEqual(results.column("balance", "outflow_y_max")[0] / exact, 1, 7)
            self.assertAlmostEqual(results.column("balance", "inflow_y_min")[0] / exact, 1, 7)

    def test_a_seepage_face_opens_and_closes(self):
        for dim in (2, 3):
            results = self.solve(column(dim, "flow", [
                {"regions": ["y_min"], "piezometric_head": {"table": [[0, 4], [2, 20], [4, 4]]}},
                {"regions": ["y_max"], "seepage": True}],
                gravity={"up": [0, 1, 0]}, time={"steps": [{"until": 4, "step": 1}]}),
                ranks=2 * dim - 3)
            exact = 2**(dim - 1) * 1e-7 * np.array([0, 2, 10, 2, 0])
            self.assertLess(relative_error(results.column("balance", "outflow_y_max"), exact), 1e-7)
            assert_still_water(results.grid("rock"), 4, 1e-7)

    def test_a_seepage_face_finds_its_exit_point(self):
        # Signorini's solution: the pressure head r^1.5 sin(1.5 θ), with θ from the wet face.
        exact = "y + 0.1 * (x^2 + y^2)^0.75 * sin(1.5 * atan2(x, -y))"
        results = self.solve({
            "mesh": {"box": {"from": [0, -1], "to": [1, 1]}, "cell_size": 0.05}, "physics": "flow",
            "gravity": {"up": [0, 1]}, "rock": [{"conductivity": 1, "air_entry": 1e9}],
            "boundaries": [{"regions": ["x_max", "y_*"], "piezometric_head": exact},
                           {"regions": ["x_min"], "seepage": True}]})
        self.assertAlmostEqual(results.column("balance", "outflow_x_min")[0], 0.1, delta=1e-3)
        self.assertEqual(results.column("balance", "inflow_x_min")[0], 0)
        rock = results.grid("rock")
        x, y = rock.centres[:, :2].T
        head = 0.1 * np.hypot(x, y)**1.5 * np.sin(1.5 * np.arctan2(x, -y))
        self.assertLess(relative_error(rock["pressure_head"], head), 0.01)

    def test_a_condition_changes_its_kind(self):
        results = self.solve(column(2, "flow", [
            {"regions": ["y_min"], "pressure_head": 0},
            {"name": "pump", "regions": ["y_max"], "outflow": -1e-6, "during": [0, 25]},
            {"name": "pond", "regions": ["y_max"], "pressure_head": 3, "during": [25, 35]}],
            time={"steps": [{"until": 40, "step": 20}]}))
        np.testing.assert_array_equal(results.column("balance", "time"), [0, 20, 25, 35, 40])
        np.testing.assert_allclose(results.column("balance", "outflow_y_min"),
                                   [0, 2e-6, 2e-6, 6e-7, 0], atol=1e-14)


class Forces(Scratch):
    def test_a_spring_alone_holds_a_column(self):
        for dim, order in ((2, 1), (3, 2)):
            results = self.solve(column(dim, "mechanics", [
                {"name": "sides", "normal_displacement": 0, "regions": ["x_*", "z_*"][:dim - 1]},
                {"regions": ["y_min"], "spring": 5e8},
                {"regions": ["y_max"], "stress": -1e6}], solver={"mechanics": {"order": order}}))
            rock = results.grid("rock")
            exact = -1e6 * (1 / 5e8 + rock.points[:, 1] / CONSTRAINED)
            self.assertLess(relative_error(rock.point_data["displacement"][:, 1], exact), 1e-6)
            self.assertAlmostEqual(force(results, "y_min")[1] / (2**(dim - 1) * 1e6), 1, 6)

    def test_a_support_is_taken_away(self):
        results = self.solve(column(2, "mechanics", [
            {"regions": ["y_min"], "displacement": [0, 0]},
            {"regions": ["x_min"], "normal_displacement": 0},
            {"regions": ["x_max"], "normal_displacement": 0},
            {"regions": ["y_max"], "normal_displacement": -1e-3, "during": [0, 1]}],
            time={"steps": [{"until": 2, "step": 1}]}))
        np.testing.assert_allclose(results.column("forces", "force_y", boundary="y_max"),
                                   [0, -2e-4 * CONSTRAINED, 0], atol=1e-3)
        # The fixed base holds the corners too, but its faces carry no shear.
        sideways = 1e-3 * CONSTRAINED * POISSON / (1 - POISSON)
        self.assertAlmostEqual(force(results, "x_min", 1)[0] / sideways, 1, 6)

    def test_water_stands_with_its_head_and_its_weight(self):
        for dim in (2, 3):
            results = self.solve(column(dim, "coupled", [
                {"regions": ["y_min"], "displacement": [0] * dim},
                {"regions": ["x_min"], "water_level": {"table": [[0, 4.3], [1e9, 7.6]]}}],
                gravity={"up": [0, 1, 0]}, time={"steps": [{"until": 1e9, "step": 1e9}]}))
            np.testing.assert_allclose(results.column("forces", "force_x", boundary="x_min"),
                                       2**(dim - 2) * WEIGHT * np.array([4.3, 7.6])**2 / 2)
            assert_still_water(results.grid("rock"), 7.6, 1e-4)

    def test_reactions_balance_the_loads_on_jointed_rock(self):
        for dim, ranks, cell in ((2, 1, 0.4), (2, 3, 0.4), (3, 1, 1), (3, 3, 0.6)):
            joint = [[0, 2], [6, 5]] if dim == 2 else [[0, 2, 0], [6, 5, 0], [6, 5, 6], [0, 2, 6]]
            for joints in ({"bare": True, "friction": {"coefficient": 0.8}},
                           {"joint_stiffness": 1e8}):
                results = self.solve({
                    "mesh": {"box": {"from": [0] * dim, "to": [6, 8, 6][:dim]}, "cell_size": cell,
                             "fractures": [{"points": joint}]},
                    "rock": [{"young_modulus": YOUNG, "poisson_ratio": POISSON,
                              "conductivity": 1e-9, "body_force": [0, -2.5e4, 0][:dim]}],
                    "fractures": [{"regions": ["fractures"], "width": 1e-4, **joints}],
                    "initial": {"pressure": 1e4},
                    "boundaries": [
                        {"regions": ["y_min"], "displacement": [0] * dim},
                        {"regions": ["x_min"], "normal_displacement": 0},
                        {"regions": ["x_max"], "spring": 1e8},
                        {"regions": ["y_max"], "pressure": 0,
                         "traction": ["1e3 * t", "-1e6 - 1e4 * t", 0][:dim]}],
                    "time": {"steps": [{"until": 100, "step": 50}]}}, ranks=ranks)
                area = 6**(dim - 1)
                np.testing.assert_allclose(force(results, "y_max"), [1e5 * area, -2e6 * area, 0],
                                           rtol=1e-4)
                total = sum(force(results, name) for name in ("y_min", "x_min", "x_max", "y_max"))
                error = np.linalg.norm(total - [0, 2.5e4 * 8 * area, 0]) / (2e6 * area)
                print(f"Reactions, {dim}D on {ranks}: {error:.1e}")
                self.assertLess(error, 1e-6)

    def test_the_moment_of_a_slipping_crack_is_eshelbys(self):
        rim = [[math.cos(k * math.pi / 16), math.sin(k * math.pi / 16), 0] for k in range(32)]
        results = self.solve({
            "mesh": {"box": {"from": [-10] * 3, "to": [10] * 3}, "cell_size": 6,
                     "fractures": [{"points": rim}]},
            "physics": "mechanics", "solver": {"mechanics": {"order": 2}},
            "rock": [{"young_modulus": YOUNG, "poisson_ratio": POISSON,
                      "initial_stress": [[-1e7, 0, 7e6], [0, -1e7, 0], [7e6, 0, -1e7]]}],
            "fractures": [{"regions": ["fractures"], "width": 1e-4, "bare": True,
                           "friction": {"coefficient": 0.6}}],
            "boundaries": [{"displacement": [0, 0, 0]}]})
        summary = {key: float(value) for key, value in results.rows("fracture_summary")[0].items()
                   if key != "region"}
        error = summary["seismic_moment"] / (16 / 7 * 1e6) - 1
        print(f"Eshelby: {error:+.2%}")
        self.assertLess(abs(error), 0.05)
        self.assertAlmostEqual(summary["area"], 16 * math.sin(math.pi / 16))
        self.assertGreater(summary["slipping_share"], 0.99)
        self.assertAlmostEqual(summary["max_slip"] / summary["mean_slip"], 1.5, delta=0.05)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
