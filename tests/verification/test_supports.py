"""Liners and bolts against closed forms, on default meshes and options."""

import math
import unittest

import numpy as np

from ground_cases import tunnel
from harness import Scratch

ROCK = {"young_modulus": 5e9, "poisson_ratio": 0.25, "initial_stress": -30e6}
BAR = {"diameter": 0.025, "young_modulus": 200e9}
RIGIDITY = 200e9 * math.pi * 0.025**2 / 4
GROUT = {"bond_stiffness": 1e8, "bond_strength": 1e5}


def pull_out(openings, dim=2, **bolt):
    """A joint between rigid blocks opens. A bolt reaches 2 m into each."""
    across = [0.4] * (dim - 1)
    joint = [[0, -1], [0, 2]] if dim == 2 else [[0, -1, -1], [0, 2, -1], [0, 2, 2], [0, -1, 2]]
    return {"mesh": {"box": {"from": [-2.5, 0, 0][:dim], "to": [2.5, 1, 1][:dim]},
                     "fractures": [{"region": "joint", "points": joint}]},
            "physics": "mechanics", "rock": [{"young_modulus": 1e14, "poisson_ratio": 0}],
            "fractures": [{"regions": ["joint"], "width": 1e-4, "bare": True}],
            "boundaries": [{"regions": ["x_min"], "displacement": [0] * dim},
                           {"name": "jack", "regions": ["x_max"], "displacement": [
                               {"table": list(enumerate([0, *openings]))}, *[0] * (dim - 1)]}],
            "supports": [{"name": "bolt", "bolts": {
                "paths": [[[-2, *across], [2, *across]]], **BAR, **bolt}}],
            "time": {"steps": [{"until": len(openings), "step": 1}]}}


def liner(**keys):
    return {"regions": ["tunnel"], "thickness": 0.04, "young_modulus": 30e9, **keys}


class Bolts(Scratch):
    def assert_pulls(self, case, expected, ranks=1):
        results = self.solve(case, ranks=ranks)
        for forces in (results.column("forces", "force_x", boundary="jack"),
                       results.column("supports", "max_axial_force")):
            np.testing.assert_allclose(forces[1:], np.abs(expected), rtol=0.03)
        return results

    def test_a_grouted_bolt_pulls_out(self):
        for dim, ranks in ((2, 1), (3, 2)):
            self.assert_pulls(pull_out([1e-3, 4.564e-3, 0.02], dim, **GROUT),
                              [47.83e3, 175.8e3, 200e3], ranks)

    def test_an_anchored_bolt_yields_and_unloads_elastically(self):
        results = self.assert_pulls(pull_out([2e-3, 0.02, 0.018], capacity=150e3),
                                    [RIGIDITY * 5e-4, 150e3, 150e3 - RIGIDITY * 5e-4])
        self.assertAlmostEqual(results.column("supports", "utilisation")[2], 1)

    def test_a_late_bolt_starts_from_its_pretension(self):
        case = pull_out([5e-3, 5e-3, 7e-3], pretension=40e3)
        case["supports"][0]["installed"] = "t >= 1"
        forces = self.solve(case).column("supports", "max_axial_force")
        np.testing.assert_allclose(forces[1:], [0, 40e3, 40e3 + RIGIDITY * 5e-4], rtol=0.01)

    def test_bolts_hang_a_block_until_they_yield(self):
        case = pull_out([0], capacity=150e3)
        case["boundaries"][1] = {"regions": ["y_*"], "normal_displacement": 0}
        case["rock"][0].update(young_modulus=20e9, body_force=["1e5 * t", 0])
        case["time"]["steps"][0]["step"] = 0.25
        results = self.assert_stops(case, 3, "No equilibrium")
        self.assertAlmostEqual(results.summary["time"], 0.6, delta=0.01)

    def test_a_pattern_strains_with_the_rock_around_a_tunnel(self):
        case = tunnel(ROCK, 2)
        case["supports"] = [{"name": "bolts", "bolts": {
            **BAR, "diameter": 0.005,
            "pattern": {"regions": ["tunnel"], "spacing": 1, "length": 2}}}]
        force = self.solve(case).column("supports", "max_axial_force")[-1]
        stretch = 30e6 / 4e9 * 4 * (1 / 2 - 1 / 4)
        self.assertAlmostEqual(force / (RIGIDITY / 25 * stretch / 2), 1, delta=0.03)

    def test_bad_bolts(self):
        for keys, cause in (({"paths": [[[5, 5], [7, 7]]]}, "outside the mesh"),
                            ({"bond_strength": 1e5}, "needs a bond_stiffness"),
                            ({"capacity": 1e5, "pretension": 2e5}, "below its capacity"),
                            ({"paths": [[[1, 0.5]]]}, "two different points")):
            self.assert_refused(pull_out([0], **keys), "the support 'bolt'", cause)


class Liners(Scratch):
    def test_a_liner_in_an_uneven_stress_bends_as_einstein_and_schwartz_say(self):
        case = tunnel({**ROCK, "young_modulus": 1e8, "initial_stress": [-0.5e6, -1e6, -0.5e6]}, 2)
        case["mesh"]["openings"][0]["sides"] = 96
        case["supports"] = [{"name": "ring", "liner": liner(thickness=0.15, strength=40e6)}]
        results = self.solve(case)
        nu, moduli = 0.25, 1e8 / (1 - 0.25**2) / (30e9 / 0.96)
        c, f = moduli * 2 / 0.15, moduli * 8 / (0.15**3 / 12)
        a0 = c * f * (1 - nu) / (c + f + c * f * (1 - nu))
        beta = ((6 + f) * c * (1 - nu) + 2 * f * nu) / (3 * f + 3 * c + 2 * c * f * (1 - nu))
        b2 = c * (1 - nu) / (2 * (c * (1 - nu) + 4 * nu - 6 * beta - 3 * beta * c * (1 - nu)))
        thrust = 2e6 * (0.75 * (1 - a0) + 0.25 * (1 + 2 * beta * b2))
        moment = 4e6 * 0.125 * (1 - 2 * beta * b2 + 2 * b2)
        self.assertAlmostEqual(results.column("supports", "max_axial_force")[0] / thrust, 1, 1)
        self.assertAlmostEqual(results.column("supports", "max_moment")[0] / moment, 1, 1)
        self.assertAlmostEqual(results.column("supports", "utilisation")[0] * 40e6
                               / (thrust / 0.15 + 6 * moment / 0.15**2), 1, 1)

    def test_a_liner_bridges_the_joints_of_an_excavated_wall(self):
        case = tunnel(ROCK, filled=True)
        case["mesh"]["fractures"] = [{"region": "joint", "points": [[-0.5, -4], [0.5, 4]]}]
        case["fractures"] = [{"regions": ["joint"], "width": 1e-4, "bare": True,
                              "friction": {"coefficient": 1}}]
        case["rock"].append({"regions": ["tunnel"], "excavated": "t > 0"})
        case["boundaries"][1]["stress"] = {"table": [[0, -30e6], [1, -10e6], [2, 0]]}
        case.update(supports=[{"name": "ring", "installed": "t >= 1", "liner": liner()}],
                    time={"steps": [{"until": 2, "step": 1}]})
        thrust = self.solve(case).column("supports", "max_axial_force")[-1]
        self.assertAlmostEqual(thrust / (10e6 * 1.25 / (4 + 1.25)), 1, delta=0.05)

    def test_a_liner_follows_the_face_in_3d(self):
        case = {"mesh": {"box": {"from": [0, 0, 0], "to": [14, 12, 12]}, "openings": [
                    {"name": "tunnel", "from": [-1, 0, 0], "to": [15, 0, 0], "radius": 1,
                     "sides": 24, "filled": True}]},
                "physics": "mechanics", "accuracy": "as_given",
                "rock": [ROCK, {"regions": ["tunnel"], "excavated": "x < 7 * t"}],
                "boundaries": [{"regions": ["*_min", "*_max"], "normal_displacement": 0}],
                "supports": [{"name": "near", "installed": "x < 7 * t - 0.5", "liner": liner()},
                             {"name": "far", "installed": "x < 7 * t - 6", "liner": liner()}],
                "time": {"steps": [{"until": 2, "step": 1}]}}
        results = self.solve(case)
        near, far = (results.column("supports", "max_axial_force", support=name)
                     for name in ("near", "far"))
        # Both are set on walls that have converged, and take only what the face still held.
        self.assertEqual([near[1], far[1]], [0, 0])
        self.assertTrue(far[2] < 0.1 * near[2] < 0.1 * 30e6 * 1.25 / 5.25)

    def test_the_name_of_a_filled_opening_selects_its_wall_in_3d(self):
        case = {
            "mesh": {"box": {"from": [0, 0, 0], "to": [80, 12, 80]}, "openings": [
                {"name": "tunnel", "from": [0, 0, 0], "to": [0, 12, 0], "radius": 5,
                 "filled": True}]},
            "physics": "mechanics", "rock": [ROCK, {"regions": ["tunnel"], "excavated": "t > 0"}],
            "boundaries": [{"regions": ["*_min", "*_max"], "normal_displacement": 0}],
            "supports": [{"name": "ring", "liner": liner(thickness=0.15, poisson_ratio=0)}],
            "time": {"steps": [{"until": 1, "step": 1}]}}
        ring, rock = 30e9 * 0.15 / 25, 4e9 / 5
        self.assertAlmostEqual(self.solve(case).column("supports", "max_axial_force")[-1]
                               / (5 * 30e6 * ring / (ring + rock)), 1, delta=0.03)

    def test_sizes_in_millimetres_are_refused_and_an_idle_support_is_told(self):
        case = {**tunnel(ROCK, 2), "supports": [{"name": "ring", "liner": liner(thickness=150)}]}
        self.assert_stops(case, 2, "thin shell")
        self.assert_stops(pull_out([1e-3], diameter=25), 2, "Check its unit")
        case["supports"] = [{"name": "ring", "liner": liner(), "installed": "t > 1e9"}]
        self.assertIn("carries nothing", " ".join(self.solve(case).summary["notes"]))


if __name__ == "__main__":
    unittest.main()
