"""Unconfined flow against closed forms, on default meshes and options."""

import math
import unittest

import numpy as np

from ground_cases import GROUND
from harness import Scratch, total

K = 1e-5


def section(length, height, boundaries, **rock):
    return {"mesh": {"box": {"from": [0, 0], "to": [length, height]}}, "physics": "flow",
            "gravity": {"up": [0, 1]}, "rock": [{"conductivity": K, **rock}],
            "boundaries": boundaries}


def dam(upstream, downstream):
    return section(10, 10, [
        {"name": "left", "regions": ["x_min"], "water_level": upstream, "seepage": True},
        {"name": "right", "regions": ["x_max"], "water_level": downstream, "seepage": True}])


def probes(**places):
    return {"probes": [{"name": name, "at": at} for name, at in places.items()]}


class Steady(Scratch):
    def assert_discharge(self, case, expected, ranks=1):
        flow = self.solve(case, ranks=ranks).column("balance", "outflow_right")[-1]
        self.assertAlmostEqual(flow / expected, 1, delta=0.03)

    def test_charny_in_2d(self):
        self.assert_discharge(GROUND / "free-surface.yaml", 1.25e-5)
        for high, low in ((5.3, 0), (9.1, 2.2), (1.7, 0.4)):
            self.assert_discharge(dam(high, low), K * (high**2 - low**2) / 20)

    def test_charny_in_layers_that_conduct_sideways(self):
        case = dam(7.3, 1.1)
        case["rock"][0]["conductivity"] = [K, K / 10]
        self.assert_discharge(case, K * (7.3**2 - 1.1**2) / 20)

    def test_charny_in_3d_on_two_ranks(self):
        case = {**dam(6.3, 1.2), "gravity": {"up": [0, 0, 1]},
                "mesh": {"box": {"from": [0, 0, 0], "to": [10, 4, 10]}}}
        self.assert_discharge(case, 4 * K * (6.3**2 - 1.2**2) / 20, ranks=2)

    def test_charny_on_a_mesh_too_large_to_factorize(self):
        case = {**dam(6.3, 1.2), "gravity": {"up": [0, 0, 1]}, "accuracy": "as_given",
                "mesh": {"box": {"from": [0, 0, 0], "to": [10, 4, 10]}, "cell_size": 0.4}}
        self.assert_discharge(case, 4 * K * (6.3**2 - 1.2**2) / 20, ranks=2)

    def test_charny_in_a_joint(self):
        case = {**dam(6.3, 1.2), "gravity": {"up": [0, 0, 1]}, "rock": [{"conductivity": 1e-13}],
                "mesh": {"box": {"from": [0, 0, 0], "to": [10, 4, 10]}, "fractures": [
                    {"region": "joint",
                     "points": [[-1, 2, -1], [11, 2, -1], [11, 2, 11], [-1, 2, 11]]}]},
                "fractures": [{"regions": ["joint"], "width": 1e-3, "conductivity": 0.1}]}
        self.assert_discharge(case, 1e-4 * (6.3**2 - 1.2**2) / 20)

    def test_joints_that_drain_into_a_deep_tunnel_take_few_solves(self):
        case = GROUND / "drained-joints.yaml"
        saturated = self.solve(case, {"rock.0.air_entry": 1e9, "fractures.0.air_entry": 1e9})
        for ranks in (1, 2):
            results = self.solve(case, ranks=ranks)
            self.assertLess(results.summary["linear_solves"], 70)
            self.assertLess(results.grid("fractures")["saturation"].min(), 0.1)
            # Suction lowers no head by more than the tunnel's 8 m, of the 400 m that drive it.
            share = (results.column("balance", "outflow_tunnel")[-1]
                     / saturated.column("balance", "outflow_tunnel")[-1])
            self.assertAlmostEqual(share, 0.99, delta=0.01)

    def test_wide_joints_drain_to_the_state_that_long_steps_reach(self):
        case = GROUND / "open-joints.yaml"
        steps = {"initial.piezometric_head": 42,
                 "time.steps": [{"until": "100 yr", "step": "100 d", "growth": 20}]}
        limit = self.solve(case, steps).column("balance", "outflow_tunnel")[-1]
        for settings, ranks in (({}, 1), ({}, 2), ({"solver.flow.tolerance": 1e-6}, 1)):
            results = self.solve(case, settings, ranks)
            taken = results.column("balance", "outflow_tunnel")[-1]
            self.assertLess(results.summary["linear_solves"], 50)
            self.assertAlmostEqual(taken / limit, 1, delta=2e-3)
            self.assertAlmostEqual(results.column("balance", "outflow_sides")[-1] / taken, -1,
                                   delta=1e-4)

    def test_still_water_stays_still_and_holds_no_more_suction_than_it_may(self):
        case = dam(4.3, 4.3)
        case["rock"][0]["air_entry"] = 2 * 9810
        results = self.solve(case)
        self.assertLessEqual(results.summary["passes"], 2)
        rock = results.grid("rock")
        self.assertLess(np.abs(rock["velocity"]).max(), 1e-6 * K)
        error = np.abs(rock["pressure_head"] - np.maximum(4.3 - rock.centres[:, 1], -2))
        is_cut = np.abs(rock.centres[:, 1] - 6.3) < 0.3  # by the top of the fringe
        self.assertLess(error[~is_cut].max(), 1e-6)
        self.assertLess(error[is_cut].max(), 0.02)

    def test_a_head_on_the_ground_that_lies_below_it_is_the_water_level(self):
        case = section(10, 10, [{"regions": ["y_max"], "piezometric_head": 4},
                                {"regions": ["x_*"], "where": "y > 8", "seepage": True}])
        heads = self.solve({**case, "output": probes(deep=[5, 1])}).column("probes",
                                                                           "piezometric_head")
        self.assertAlmostEqual(heads[0], 4, places=4)

    def test_a_hollow_behind_a_ridge_stays_full(self):
        case = section(20, 10, [{"regions": ["x_max"], "water_level": 1, "seepage": True}])
        case["rock"].append({"name": "ridge", "where": "abs(x - 10) < 1 && y < 5",
                             "excavated": True})
        case["boundaries"].append({"regions": ["ridge"], "outflow": 0})
        results = self.solve({**case, "output": probes(behind=[4, 1])})
        self.assertAlmostEqual(results.column("probes", "piezometric_head")[0], 5, delta=0.1)

    def test_a_dry_adit_gives_no_water(self):
        results = self.solve(GROUND / "dry-adit.yaml")
        self.assertAlmostEqual(results.column("probes", "piezometric_head")[0], 20, places=6)
        self.assertLess(abs(results.column("balance", "outflow_adit")[0]), 1e-14)

    def test_rain_builds_the_mound_of_dupuit(self):
        rain = 2e-3 * K
        case = section(200, 20, [{"regions": ["x_max"], "water_level": 8, "seepage": True},
                                 {"name": "ground", "regions": ["y_max"], "recharge": rain}])
        results = self.solve({**case, "output": probes(divide=[1, 5])})
        self.assertAlmostEqual(results.column("balance", "inflow_ground")[0] / (200 * rain), 1, 6)
        rise = results.column("probes", "piezometric_head")[0] - 8
        self.assertAlmostEqual(rise / (math.sqrt(64 + 2e-3 * 200**2) - 8), 1, delta=0.05)

    def test_rain_that_cannot_enter_runs_off(self):
        # Over a drained base, wet ground takes no more than K.
        case = section(4, 10, [{"regions": ["y_min"], "seepage": True},
                               {"name": "ground", "regions": ["y_max"], "recharge": 5 * K}])
        inflow = self.solve(case).column("balance", "inflow_ground")[0]
        self.assertAlmostEqual(inflow / (4 * K), 1, delta=0.03)
        results = self.solve(GROUND / "rain-with-seepage.yaml")
        self.assertAlmostEqual(
            results.column("balance", "outflow_downstream")[0] * 365.25 * 86400, 3, places=5)

    def test_a_well_draws_what_dupuit_and_thiem_say(self):
        circle = [[50 * math.cos(a), 50 * math.sin(a)] for a in np.arange(24) * math.pi / 12]
        points = "".join(f"Point({i + 1}) = {{{x}, {y}, 0}};" for i, (x, y) in enumerate(circle))
        lines = "".join(f"Line({i + 1}) = {{{i + 1}, {(i + 1) % 24 + 1}}};" for i in range(24))
        self.write("disc.geo", f'SetFactory("OpenCASCADE");{points}{lines}Curve Loop(1) = {{1:24}};'
                   "Plane Surface(1) = {1}; v[] = Extrude {0, 0, 24} {Surface{1};};"
                   'Physical Volume("rock") = {v[1]}; Physical Surface("rim") = {v[{2:25}]};\n')
        case = {"mesh": {"domain": "disc.geo"}, "physics": "flow", "gravity": {"up": [0, 0, 1]},
                "rock": [{"conductivity": K}],
                "boundaries": [{"regions": ["rim"], "water_level": 20}],
                "wells": [{"name": "well", "path": [[0, 0, 24], [0, 0, 0]], "radius": 0.2,
                           "piezometric_head": 12}]}
        rate = self.solve(case).column("wells", "rate")[0]
        self.assertAlmostEqual(-rate / (math.pi * K * (400 - 144) / math.log(250)), 1, delta=0.05)


class Transient(Scratch):
    def column(self):
        """It drains through its base, so its table falls at K / S_y."""
        case = section(2, 10, [{"name": "base", "regions": ["y_min"], "seepage": True}],
                       specific_yield=0.2)
        return {**case, "initial": {"piezometric_head": 8}, "time": {"end": 1e5}}

    def test_a_falling_table_frees_its_specific_yield(self):
        results = self.solve(self.column())
        self.assertAlmostEqual(total(results, "balance", "outflow_base") / (2 * K * 1e5), 1,
                               delta=0.03)
        results = self.solve(self.column(), {"time.end": 1e6})
        self.assertAlmostEqual(total(results, "balance", "outflow_base") / (2 * 8 * 0.2), 1,
                               delta=0.01)

    def test_rain_fills_a_closed_basin_and_then_runs_off(self):
        case = section(10, 10, [{"name": "ground", "regions": ["y_max"], "recharge": K / 100}],
                       specific_yield=0.1)
        case.update(initial={"piezometric_head": 4}, output=probes(deep=[5, 1]),
                    time={"steps": [{"until": 8e6, "step": 1e6}]})
        results = self.solve(case)
        # On its way down, the rain takes up a hundredth of the pores.
        level = results.column("probes", "piezometric_head", time=3e6)[0]
        self.assertAlmostEqual(level, 4 + (3 - 0.06) / 0.99, delta=0.1)
        self.assertAlmostEqual(total(results, "balance", "inflow_ground"), 6, delta=0.06)

    def test_a_bank_drains_as_boussinesq_says(self):
        # From a level table, the volume is 0.664 sqrt(K S_y H^3 t) (Polubarinova-Kochina).
        case = section(300, 6, [{"name": "ditch", "regions": ["x_min"], "seepage": True}],
                       specific_yield=0.1)
        case.update(initial={"piezometric_head": 5}, time={"end": 1e7})
        volume = total(self.solve(case), "balance", "outflow_ditch")
        self.assertAlmostEqual(volume / (0.664 * math.sqrt(K * 0.1 * 125 * 1e7)), 1, delta=0.03)

    def test_a_well_draws_no_water_from_dry_rock(self):
        case = section(40, 20, [{"regions": ["x_min"], "water_level": 12}], specific_yield=0.2)
        case.update(initial={"piezometric_head": 12}, time={"steps": [{"until": 1e5, "step": 5e4}]},
                    wells=[{"name": "pump", "radius": 0.1, "piezometric_head": 8,
                            "path": [[25.3, 20], [25.3, 2]]}], output={"every": 1})
        results = self.solve(case)
        self.assertAlmostEqual(results.column("wells", "piezometric_head")[0], 12, places=6)
        first, last = (grid.measures() @ grid["saturation"] * 0.2
                       for grid in (results.grid("rock", 0), results.grid("rock")))
        self.assertAlmostEqual((last - first) / total(results, "balance", "storage_change"), 1, 2)

    def test_it_resumes_on_other_ranks(self):
        case = {**self.column(), "time": {"steps": [{"until": 2e5, "step": 2e4}]},
                "accuracy": "as_given"}
        whole = self.solve(case)
        resumed = self.resume(case, self.solve(case, {"time.end": 1e5}), ranks=2)
        np.testing.assert_allclose(resumed.column("balance", "outflow_base"),
                                   whole.column("balance", "outflow_base"), atol=1e-6 * K)

    def test_dry_rock_takes_a_load_without_pore_pressure(self):
        case = section(2, 10, [
            {"regions": ["x_*", "y_min"], "normal_displacement": 0},
            {"regions": ["y_max"], "seepage": True, "traction": [0, "-1e6 * (t > 0)"]}],
            young_modulus=1e9, poisson_ratio=0, conductivity=1e-12)
        case.update(physics="coupled", initial={"piezometric_head": -5},
                    time={"steps": [{"until": 2, "step": 1}]}, output=probes(top=[1, 10]))
        results = self.solve(case)
        self.assertEqual(np.abs(results.grid("rock")["pressure"]).max(), 0)
        self.assertAlmostEqual(results.column("probes", "displacement_y")[-1], -0.01, places=6)


if __name__ == "__main__":
    unittest.main()
