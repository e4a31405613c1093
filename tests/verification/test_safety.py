"""Factors of safety against limit equilibrium, on default meshes and options."""

import json
import math
import re
import unittest

import numpy as np
import yaml

from ground_cases import GROUND, slope
from harness import Results, Scratch, fissura, overrides

DIP = math.radians(30)
PLANE, WEIGHT = 44, 26e3 * 612.2  # of the block in dry-slope.yaml


def rock_slope(**friction):
    case = yaml.safe_load((GROUND / "dry-slope.yaml").read_text())
    case["mesh"] = {"domain": str(GROUND / case["mesh"]["domain"]),
                    "fractures": case["mesh"]["fractures"]}
    case["mesh"]["fractures"][1]["region"] = "crack"
    joint = case["fractures"][0]
    case["fractures"] = [{**joint, "friction": friction},
                         {**joint, "regions": ["crack"], "friction": {"coefficient": 0}}]
    return case


class Safety(Scratch):
    def assert_factor(self, case, expected, settings=None, ranks=1, delta=0.04):
        self.n_runs += 1
        folder = self.folder / f"safety_{self.n_runs}"
        done = fissura("safety", self.case_file(case), "-o", folder, *overrides(settings or {}),
                       ranks=ranks)
        self.assertEqual(done.returncode, 0, done.stderr)
        factor = json.loads((folder / "safety.json").read_text())["factor_of_safety"]
        self.assertAlmostEqual(factor, expected, delta=delta)
        self.assertIn(f"factor of safety is {factor:.3f}", (folder / "report.html").read_text())
        return Results(folder)

    def test_the_slopes_of_dawson_and_of_griffiths(self):
        self.assert_factor(slope(10, 12380), 1.0)
        rock = self.assert_factor(slope(20, 1e4), 1.368, ranks=2).grid("rock")
        # The mechanism moves the face, and leaves the ground beyond the toe at rest.
        motion = np.linalg.norm(rock.point_data["displacement"], axis=1)
        self.assertLess(motion[rock.points[:, 0] < -5].max(), 0.05 * motion.max())

    def test_anchors_hold_however_fine_the_mesh(self):
        case = {
            "mesh": {"box": {"from": [-20, -10], "to": [45, 12]}, "openings": [
                {"name": "face", "profile": [[0, 0], [18, 12], [18, 13], [-21, 13], [-21, 0]]}]},
            "physics": "mechanics", "gravity": {"up": [0, 1]},
            "rock": [{"young_modulus": 80e6, "poisson_ratio": 0.3, "density": 2000,
                      "mohr_coulomb": {"cohesion": 22e3, "friction_angle": 27}}],
            "boundaries": [{"regions": ["x_*"], "normal_displacement": 0},
                           {"regions": ["y_min"], "displacement": [0, 0]}],
            "supports": [{"name": "anchors", "bolts": {
                "paths": [[[4.5, 3], [28, -4]], [[9, 6], [32, -1]]], "diameter": 0.032,
                "pretension": 250e3, "capacity": 251e3, "row_spacing": 2.5}}]}
        # Bishop's method gives 2.24, and 1.79 without them. It knows of no dilation angle below φ.
        results = self.assert_factor(case, 2.24, delta=0.1)
        self.assertAlmostEqual(results.column("supports", "max_axial_force")[0], 251e3, delta=1e3)

    def test_free_water_without_pore_water_is_refused(self):
        case = slope(20, 1e4)
        case["boundaries"].append({"regions": ["face"], "water_level": 5})
        self.assert_refused(case, "nothing gives the water")

    def test_a_column_of_hoek_brown_rock(self):
        # Its Mohr circle from 0 to 4 MPa must touch the reduced envelope.
        minor = np.linspace(-0.2999e6, 5e6, 100001)
        root = np.sqrt(minor / 30e6 + 0.01) * 2
        slopes = 1 + 2 / root
        normal = minor + 30e6 * root / (slopes + 1)
        shear = 30e6 * root * np.sqrt(slopes) / (slopes + 1)
        inside = (normal > 0) & (normal < 4e6)
        expected = (shear[inside] / np.sqrt(normal[inside] * (4e6 - normal[inside]))).min()
        case = {"mesh": {"box": {"from": [0, 0], "to": [1, 2]}}, "physics": "mechanics",
                "rock": [{"young_modulus": 5e9, "poisson_ratio": 0.25,
                          "hoek_brown": {"strength": 30e6, "m": 4, "s": 0.04}}],
                "boundaries": [{"regions": ["*_min"], "normal_displacement": 0},
                               {"regions": ["y_max"], "traction": [0, -4e6]}]}
        self.assert_factor(case, expected)

    def test_a_plane_above_the_water_table_slides(self):
        results = self.assert_stops(GROUND / "dry-slope.yaml", 3, "slides away", "(-0.87, -0.5, 0)")
        self.assertEqual(results.summary["status"], "collapsed")
        self.assert_factor(rock_slope(coefficient=0.27), 0.27 / math.tan(DIP))

    def test_a_plane_with_cohesion_and_anchors(self):
        case = {**rock_slope(coefficient=0.6, cohesion=5e4), "physics": "mechanics"}
        holding = 5e4 * PLANE + 0.6 * WEIGHT * math.cos(DIP)
        self.assert_factor(case, holding / (WEIGHT * math.sin(DIP)))
        case["supports"] = [{"name": "anchors", "bolts": {
            "paths": [[[y / math.tan(math.pi / 3) + 0.1, y], [45, y]] for y in (6, 10, 14, 18)],
            "diameter": 0.1, "capacity": 3e5}}]
        self.assert_factor(case, (holding + 0.6 * 1.2e6 * math.sin(DIP))
                           / (WEIGHT * math.sin(DIP) - 1.2e6 * math.cos(DIP)))

    def test_a_wedge(self):
        # Two planes, tilted by 45 degrees about a line that plunges by 30 out of the face x = 0.
        along, up = np.array([math.cos(DIP), 0, math.sin(DIP)]), np.array([-0.5, 0, math.cos(DIP)])
        planes = []
        for side in (-1, 1):
            rise = 6 * (up + [0, side, 0])
            start, end = np.array([0, 0, 6]) - 2 * along, np.array([0, 0, 6]) + 12 * along
            planes.append({"region": "joints", "points": [
                point.tolist() for point in (start, end, end + rise, start + rise)]})
        case = {"mesh": {"box": {"from": [0, -10, 0], "to": [16, 10, 10]}, "fractures": planes},
                "physics": "mechanics", "gravity": {"up": [0, 0, 1]},
                "rock": [{"young_modulus": 20e9, "poisson_ratio": 0.25, "density": 2600}],
                "fractures": [{"regions": ["joints"], "width": 1e-3, "bare": True,
                               "friction": {"coefficient": 0.6}}],
                "boundaries": [{"regions": ["z_min"], "displacement": [0, 0, 0]},
                               {"regions": ["x_max", "y_*"], "normal_displacement": 0}]}
        self.assert_factor(case, math.sqrt(2) * 0.6 / math.tan(DIP))

    def test_a_case_without_a_strength_is_refused(self):
        case = slope(10, 1e4)
        del case["rock"][0]["mohr_coulomb"]
        self.assert_fails(fissura("safety", self.case_file(case), "-o", self.folder / "out"), 2,
                          "a strength to reduce")


class WetSlope(Scratch):
    def test_it_fails_at_the_water_level_of_hoek_and_bray(self):
        case = rock_slope(coefficient=0.7)
        case["rock"][0].update(biot_coefficient=0, conductivity=1e-14)
        for joint, conductivity in zip(case["fractures"], (1e-2, 1e2)):
            joint.update(width=1e-3, conductivity=conductivity, flow_width="initial",
                         biot_coefficient=1)
        case["boundaries"].append({"in": "fracture", "where": "abs(x - 39.26) + abs(y - 24) < 0.01",
                                   "piezometric_head": "24 + t / 86400"})
        case["time"] = {"steps": [{"until": "16 d", "step": "2 d"}]}
        message = self.assert_stops(case, 3, "No equilibrium").summary["message"]
        depth = float(re.search(r"at t = (\S+) s", message).group(1)) / 86400
        # With V = 9810 d^2 / 2 in the crack, and U = 9810 d PLANE / 2 under the block.
        expected = max(np.roots([4905 * (math.cos(DIP) + 0.7 * math.sin(DIP)), 0.7 * 4905 * PLANE,
                                 WEIGHT * (math.sin(DIP) - 0.7 * math.cos(DIP))]))
        self.assertAlmostEqual(depth / expected, 1, delta=0.03)


if __name__ == "__main__":
    unittest.main()
