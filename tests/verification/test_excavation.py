"""Rock that is dug out, against Lamé, Kirsch and Thiem."""

import math
import unittest

import numpy as np

import harness
from harness import Scratch, fissura, relative_error

YOUNG, POISSON = 2e10, 0.25
SHEAR = YOUNG / (2 * (1 + POISSON))


def disc(stress, excavated, **keys):
    """A hole of radius 1, which the mesh follows."""
    return {"mesh": {"box": {"from": [-40, -40], "to": [40, 40]}, "cell_size": 8, "grading": 0.12,
                     "openings": [{"name": "hole", "from": [0, 0], "radius": 1, "sides": 48,
                                   "filled": True, "cell_size": 0.04}]},
            "physics": "mechanics",
            "rock": [{"young_modulus": YOUNG, "poisson_ratio": POISSON, "initial_stress": stress,
                      "conductivity": 1e-9}, {"regions": ["hole"], "excavated": excavated}],
            "boundaries": [{"normal_displacement": 0}],
            "time": {"steps": [{"until": 10, "step": 10}]}, **keys}


def jointed_tunnel(dim=3):
    joint = ([[1, -6, -6], [9, -6, 6], [9, 6, 6], [1, 6, -6]] if dim == 3 else [[2, -6], [7, 6]])
    return {"mesh": {"box": {"from": [0, -6, -6][:dim], "to": [12, 6, 6][:dim]},
                     "cell_size": 1.3 if dim == 3 else 0.5, "fractures": [{"points": joint}]},
            "rock": [{"young_modulus": YOUNG, "poisson_ratio": POISSON, "initial_stress": -1e7,
                      "conductivity": 1e-10, "storativity": 1e-7,
                      "excavated": "x < t / 1000 && y^2 + z^2 < 4"}],
            "fractures": [{"regions": ["fractures"], "width": 1e-4, "joint_stiffness": 1e10,
                           "initial_stress": -1e7}],
            "initial": {"pressure": 1e6},
            "boundaries": [{"normal_displacement": 0}, {"regions": ["y_*"], "pressure": 1e6}],
            "time": {"steps": [{"until": 8000, "step": 2000}]}}


class Excavation(Scratch):
    def test_lame_and_kirsch(self):
        for along_x, along_y in ((1e7, 1e7), (2e7, 5e6)):
            rock = self.solve(disc([-along_x, -along_y], "t > 0")).grid("rock")
            mean, deviator = (along_x + along_y) / 2, (along_x - along_y) / 2

            def polar(points):
                return np.hypot(*points[:, :2].T), np.arctan2(points[:, 1], points[:, 0])

            r, angle = polar(rock.points)
            near = (r > 0.9999) & (r < 3)
            r, angle = r[near], angle[near]
            radial = (rock.point_data["displacement"][near] * rock.points[near]).sum(axis=1) / r
            exact = -(mean + deviator * (4 * (1 - POISSON) - r**-2) * np.cos(2 * angle)) / (
                2 * SHEAR * r)
            r, angle = polar(rock.centres)
            near = (rock["excavated"] == 0) & (r < 3)
            tangent = np.column_stack([-np.sin(angle), np.cos(angle), 0 * r])
            hoop = np.einsum("ci,cij,cj->c", tangent, rock["total_stress"].reshape(-1, 3, 3),
                             tangent)
            kirsch = -mean * (1 + r**-2) + deviator * (1 + 3 * r**-4) * np.cos(2 * angle)
            errors = (relative_error(radial, exact),
                      np.linalg.norm((hoop - kirsch)[near]) / np.linalg.norm(kirsch[near]))
            print("Kirsch: displacement {:.2%}, hoop stress {:.2%}".format(*errors))
            self.assertLess(max(errors), 0.03)
            self.assertFalse(rock["total_stress"][rock["excavated"] == 1].any())

    def test_one_stage_and_ten_agree(self):
        case = {**jointed_tunnel(), "physics": "mechanics"}
        fields = [self.solve(case, {"time.steps.0.step": step}, ranks).grid("rock")
                  for step, ranks in ((8000, 1), (800, 1))]
        self.assertLess(relative_error(*(grid.point_data["displacement"] for grid in fields)), 1e-5)

    def test_the_hole_drains_as_thiem_says(self):
        case = disc(0, True, physics="flow",
                    boundaries=[{"pressure_head": "50 * log(x^2 + y^2)"}])
        del case["time"]
        results = self.solve(case)
        self.assertAlmostEqual(results.column("balance", "outflow_hole")[0] / (2 * math.pi * 1e-7),
                               1, delta=0.01)
        self.assertLess(abs(results.column("balance", "imbalance")[0]), 1e-13)

    def test_a_coupled_drive_drains_and_resumes_on_other_ranks(self):
        case = jointed_tunnel()
        whole = self.solve(case)
        for series in ("rock", "fractures"):
            grid = whole.grid(series)
            dug = grid["excavated"] == 1
            self.assertTrue(dug.any())
            self.assertLess(np.abs(grid["pressure"][dug]).max(), 1e-6)
        inflow = whole.column("balance", "outflow_excavation")
        self.assertGreater(inflow[-1], 10 * abs(inflow[0]))
        self.assertLess(np.abs(whole.column("balance", "imbalance")).max(), 1e-3 * inflow[-1])
        begun = self.solve(case, {"time.steps.0.until": 4000})
        done = fissura("run", self.case_file(case), "--output", begun.folder, "--resume", ranks=3)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertLess(relative_error(begun.column("balance", "outflow_excavation"), inflow), 1e-3)

    def test_what_cannot_be_dug_is_named(self):
        def stop_of(case, settings):
            return fissura("run", self.write("stop.yaml", {**case, **settings}), "--output",
                           self.folder / "stop")

        case = {**jointed_tunnel(2), "physics": "mechanics"}
        rock = case["rock"][0]
        ring = "t > 3000 && abs(sqrt((x - 6)^2 + y^2) - 3) < 1"
        self.assert_fails(stop_of(case, {"rock": [{**rock, "excavated": ring}]}), 2,
                          "excavation frees the block around", "t = 4000")
        wedge = [{"points": [[3, -1], [6, 5]]}, {"points": [[9, -1], [6, 5]]}]
        self.assert_fails(stop_of(case, {
            "mesh": {**case["mesh"], "fractures": wedge},
            "rock": [{**rock, "initial_stress": -1e5, "body_force": [0, -2.6e4],
                      "excavated": "t > 3000 && abs(x - 6) < 4 && abs(y + 1) < 1"}],
            "fractures": [{"regions": ["fractures"], "width": 1e-4, "bare": True,
                           "friction": {"coefficient": 0.3}}]}), 3, "excavation frees a block")


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
