"""What is added or stiffens later starts free of stress, and excavated walls take conditions."""

import math
import unittest

import numpy as np

from ground_cases import GROUND, tunnel
from harness import Scratch


def column(physics="mechanics", **top):
    """Its upper half is dug in the first step."""
    return {"mesh": {"box": {"from": [0, 0], "to": [1, 2]}}, "physics": physics,
            "rock": [{"young_modulus": 1e9, "poisson_ratio": 0, "initial_stress": [0, -1e6, 0],
                      "conductivity": 1e-6},
                     {"name": "pit", "where": "y > 1", "excavated": "t > 0"}],
            "boundaries": [{"regions": ["x_*", "y_*"], "normal_displacement": 0}, *top.values()],
            "time": {"steps": [{"until": 3, "step": 1}]},
            "output": {"probes": [{"name": "floor", "at": [0.5, 0.9999]}]}}


class Stiffening(Scratch):
    def motion(self, case, axis="y", **options):
        return self.solve(case, **options).column("probes", f"displacement_{axis}")

    def test_under_an_unchanged_load_nothing_moves(self):
        np.testing.assert_allclose(self.motion(GROUND / "late-support.yaml"), 1e-3, rtol=1e-6)
        np.testing.assert_allclose(self.motion(GROUND / "hardening-block.yaml"), -1e-3, rtol=1e-6)

    def test_a_modulus_that_falls_lets_the_rock_go(self):
        motion = self.motion(GROUND / "hardening-block.yaml", settings={
            "rock.0.young_modulus": {"table": [[0, 10e9], ["28 d", 2e9]]}})
        self.assertAlmostEqual(motion[-1], -5e-3)

    def test_a_late_lining_takes_the_later_load_only(self):
        for name in ("late-spring.yaml", "hardening-ring.yaml"):
            motion = -1e3 * self.motion(GROUND / name, "x")
            self.assertAlmostEqual(motion[2] / motion[1], 1, places=5)
            np.testing.assert_allclose(motion[2:], [7, 9.16], rtol=0.015)

    def test_a_joint_that_is_grouted_stays_as_closed_as_it_was(self):
        case = column()
        case["mesh"]["fractures"] = [{"region": "joint", "points": [[-1, 0.5], [2, 0.5]]}]
        case["rock"] = [{"young_modulus": 1e9, "poisson_ratio": 0}]
        case["fractures"] = [{"regions": ["joint"], "width": 0.01,
                              "joint_stiffness": "t > 1 ? 1e11 : 1e9"}]
        case["boundaries"].append({"regions": ["y_max"], "traction": [0, "-1e6 * (1 + (t > 2))"]})
        np.testing.assert_allclose(self.motion(case), [-2e-3, -2e-3, -2e-3, -3.01e-3], rtol=1e-3)


class Excavations(Scratch):
    def backfilled(self):
        case = column(lid={"name": "lid", "regions": ["y_max"], "during": [2, 3],
                           "traction": [0, -2e6]})
        case["rock"].append({"where": "y > 1", "placed": "t > 1", "young_modulus": 1e8})
        case["mesh"]["fractures"] = [{"region": "joint", "points": [[-1, 1.2], [2, 1.8]]}]
        case["fractures"] = [{"regions": ["joint"], "width": 1e-4, "bare": True,
                              "friction": {"coefficient": 0.5}}]
        return case

    def test_backfill_starts_free_of_stress_and_has_no_joints(self):
        results = self.solve(self.backfilled(), {"output.times": [2, 3]})
        np.testing.assert_allclose(results.column("probes", "displacement_y")[1:],
                                   [1e-3, 1e-3, -1e-3], rtol=1e-3)
        self.assertLess(np.abs(results.grid("rock", 0)["total_stress"]).max(), 10)
        np.testing.assert_allclose(results.grid("rock")["total_stress"][:, 4], -2e6, rtol=1e-3)

    def test_results_count_from_a_stage_across_a_restart(self):
        case = {**self.backfilled(), "accuracy": "as_given"}
        case["mesh"]["openings"] = [{"name": "upper", "filled": True,
                                     "profile": [[-1, 1], [2, 1], [2, 3], [-1, 3]]}]
        case["output"]["since"] = 1
        resumed = self.resume(case, self.solve(case, {"time.end": 2}), ranks=2)
        np.testing.assert_allclose(resumed.column("probes", "displacement_y")[1:], [0, 0, -2e-3],
                                   atol=1e-5)

    def test_the_heads_recover_in_a_filled_tunnel(self):
        heads = self.solve(GROUND / "backfill.yaml").column("probes", "piezometric_head")
        self.assertLess(heads[3], -350)
        self.assertLess(abs(heads[-1]), 0.01)

    def test_an_undrained_fill_beside_dried_rock_stays_at_rest(self):
        case = {
            "mesh": {"box": {"from": [-20, -20], "to": [20, 20]}, "cell_size": 6, "openings": [
                {"name": "drift", "from": [0, 0], "radius": 3, "filled": True, "cell_size": 1}]},
            "gravity": {"up": [0, 1]}, "initial": {"piezometric_head": 30},
            "rock": [{"young_modulus": 5e9, "poisson_ratio": 0.25, "conductivity": 1e-8,
                      "initial_stress": -1e7, "reference_pressure_head": "initial"},
                     {"regions": ["drift"], "excavated": "t > 0"},
                     {"regions": ["drift"], "placed": "t > 2", "young_modulus": 1e8}],
            "boundaries": [{"regions": ["*_min", "*_max"], "normal_displacement": 0,
                            "piezometric_head": 30}],
            "time": {"steps": [{"until": 3, "step": 1}]}, "output": {"since": 2}}
        rock = self.solve(case).grid("rock")
        # No load has come since, and no water has a head above 30 m.
        self.assertLess(rock["piezometric_head"].max(), 30)
        self.assertLess(np.abs(rock.point_data["displacement"]).max(), 1e-3)

    def test_a_wall_takes_a_pressure(self):
        case = tunnel({"young_modulus": 5e9, "poisson_ratio": 0.25, "initial_stress": -30e6},
                      pressure=10e6, filled=True)
        case["rock"].append({"regions": ["tunnel"], "excavated": True})
        motion = self.solve(case).column("probes", "displacement_x")[0]
        self.assertAlmostEqual(motion / -5e-3, 1, delta=0.03)

    def test_a_wall_takes_a_head_and_a_temperature(self):
        case = column("flow", base={"regions": ["y_min"], "pressure_head": 1, "temperature": 300},
                      wall={"name": "wall", "regions": ["pit"], "pressure_head": 1,
                            "temperature": 280})
        case["rock"][0].update(thermal_conductivity=2, heat_capacity=2e6)
        case.update(initial={"temperature": 300}, time={"end": 1e8})
        heat = self.solve(case).column("heat_balance", "outflow_wall")[-1]
        self.assertAlmostEqual(heat / 40, 1, delta=0.01)
        case = column("flow", base={"regions": ["y_min"], "pressure_head": 1},
                      wall={"name": "wall", "regions": ["pit"], "pressure_head": 3})
        self.assertTrue(math.isclose(self.solve(case).column("balance", "inflow_wall")[-1], 2e-6,
                                     rel_tol=1e-3))

    def test_backfill_where_nothing_is_dug_is_refused(self):
        case = self.backfilled()
        self.assert_refused(case, "rock.2", "nothing is excavated",
                            settings={"rock.2.where": "y < 0.5"})
        del case["rock"][1]
        self.assert_refused(case, "nothing is excavated")


if __name__ == "__main__":
    unittest.main()
