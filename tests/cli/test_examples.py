"""The examples run as they are shipped, and show what their comments claim."""

import json
import os
import pathlib
import subprocess
import unittest

import numpy as np

from harness import PROGRAM, ROOT, Results, Scratch, fissura, overrides, relative_error

EXAMPLES = ROOT / "examples"
FIRST_DAY = {"time.steps": [{"until": "1 d", "step": "1 d"}], "output.times": ["1 d"]}


def ground_reaction(pressure):
    """Salençon's convergence of the tunnel in support.yaml."""
    stress, nu, compliance = 10e6, 0.35, 4 * 1.35 / 2e9
    shift, flow = 1.5e6 * np.sqrt(3), np.tan(np.radians(50))**2
    held = pressure + shift
    reach = (stress + shift) / (2 * held)  # the plastic radius over the wall's, squared
    plastic = ((2 * nu - 1) * (stress + shift) - nu * held
               + (1 - nu) * held * (8 * reach**((flow + 3) / 2) + 3 * flow + 1) / (3 + flow))
    return compliance * np.where(reach > 1, plastic, stress - pressure)


class Examples(Scratch):
    def test_crossing_has_closed_and_open_fractures(self):
        fractures = self.solve(EXAMPLES / "crossing/crossing.yaml", ranks=2).grid("fractures")
        is_steep = np.abs(fractures["normal"][:, 0]) > 0.9
        self.assertEqual(len(np.unique(fractures["normal"].round(3) + 0.0, axis=0)), 3)
        self.assertEqual(fractures["state"][is_steep].max(), 0)
        self.assertGreater(fractures["state"][~is_steep].mean(), 0.5)
        self.assertGreater(fractures["aperture"].min(), 1e-5 * (1 - 1e-9))

    def test_injection_jacks_fractures_open_and_they_close_again(self):
        for name in ("jacking_2d.yaml", "jacking_3d.yaml"):
            with self.subTest(name):
                results = self.solve(EXAMPLES / "jacking" / name)
                start, pumped, end = (results.grid("fractures", i)["aperture"] for i in range(3))
                self.assertLess(relative_error(start, 1e-5), 1e-6)
                self.assertGreater(pumped.max(), 1e-3)
                self.assertLess(relative_error(end, 1e-5), 1e-6)

    def test_a_fault_slips_at_the_mohr_coulomb_pressure(self):
        results = self.solve(EXAMPLES / "reactivation/reactivation.yaml")
        pressure, slip = (results.column("probes", name) for name in ("pressure", "slip"))
        slides = results.column("probes", "state") == 2
        critical = 35e6 - 10e6 * np.sin(np.pi / 3) / 0.6
        np.testing.assert_array_equal(slides, pressure > critical)
        self.assertLess(pressure[slides][0] - pressure[~slides][-1], 0.006 * critical)
        self.assertLess(slip[~slides].max(), 1e-5 * slip[-1])
        self.assertAlmostEqual((results.column("probes", "aperture")[-1] - 2e-4) / slip[-1],
                               np.tan(np.radians(3)), delta=1e-4)

    def test_a_stimulation_slips_its_fault_and_leaves_it_open(self):
        results = self.solve(EXAMPLES / "stimulation/stimulation.yaml")
        self.assertLessEqual(results.column("wells", "pressure").max(), 45e6 * (1 + 1e-12))
        self.assertEqual(results.column("wells", "rate")[-1], 0)
        slipping, slip, aperture = (
            np.concatenate([results.column("fracture_summary", name, region="fault", time=time)
                            for time in (0, 3600, 9000, 86400)])
            for name in ("slipping_share", "mean_slip", "mean_aperture"))
        self.assertTrue(0 < slipping[1] < 0.1)  # only around the well
        np.testing.assert_allclose(slipping[[0, 2, 3]], [0, 1, 0], atol=0.01)
        self.assertLess(results.column("convergence", "iteration").max(), 50)
        self.assertAlmostEqual((aperture[-1] - 1e-4) / slip[-1], np.tan(np.radians(3)), delta=1e-4)

    def test_a_dfit_breaks_down_and_closes_at_its_stresses(self):
        results = self.solve(EXAMPLES / "dfit/dfit.yaml")
        pressure = results.column("wells", "pressure")
        self.assertIn("at a pressure of 48 MPa", str(results.summary["notes"]))
        is_open = results.column("fracture_summary", "open_share") > 0
        self.assertFalse(is_open[-1])
        self.assertAlmostEqual(pressure[is_open][-1], 35e6, delta=0.5e6)

    def test_perforations_feed_the_cluster_in_the_shadow(self):
        def volumes(settings):
            results = self.solve(EXAMPLES / "clusters/clusters.yaml", settings)
            return results.column("fracture_summary", "volume", region="cracks", time=180)

        self.assertLess(relative_error(volumes({}), 1.5e-3 * 180 / 3), 0.25)
        open_hole = volumes({"wells.0.stages.0.perforations": None, "accuracy.max_cells": 10})
        self.assertLess(open_hole[1], 0.5 * open_hole.mean())

    def test_a_doublet_cools_its_fault_until_it_slips(self):
        results = self.solve(EXAMPLES / "doublet/doublet.yaml", ranks=2)
        produced = results.column("wells", "temperature", well="producer")
        self.assertTrue(343.15 < produced[-1] < 428 and (np.diff(produced) < 1e-3).all())
        power = sum(results.column("heat_balance", f"outflow_{well}")[-1]
                    for well in ("injector", "producer"))
        self.assertAlmostEqual(power / (0.01 * 4.184e6 * (produced[-1] - 343.15)), 1, delta=0.01)
        time, slip = (results.column("fracture_summary", name, region="west")
                      for name in ("time", "max_slip"))
        self.assertTrue(np.interp(365.25 * 86400, time, slip) < slip[-1] / 100 and slip[-1] > 0.01)

    def test_a_deposition_hole_pressurises_its_rock_and_leaks(self):
        results = self.solve(EXAMPLES / "deposition/deposition.yaml")
        pressure = results.column("probes", "pressure")
        self.assertGreater(pressure.max(), pressure[0] + 1e6)
        self.assertAlmostEqual(results.column("heat_balance", "outflow_canister")[0], -1700,
                               delta=100)
        self.assertTrue(0.01 < results.column("tracer_balance", "concentration_downstream")[-1] < 1)

    def test_a_drive_meets_water_at_the_first_joint(self):
        results = self.solve(EXAMPLES / "drive/drive.yaml", ranks=2)
        inflow = results.column("balance", "outflow_tunnel")
        self.assertGreater(inflow[2], 3 * inflow[1])
        self.assertAlmostEqual(results.column("balance", "inflow_far_field")[-1] / inflow[-1], 1, 3)
        self.assertLess(results.column("probes", "displacement_z")[-1], -1e-3)

    def test_a_dam_passes_the_thrust_of_its_reservoir_to_the_rock(self):
        results = self.solve(EXAMPLES / "dam/dam.yaml")
        forces = {name: results.column("forces", "force_x", boundary=name)[-1]
                  for name in ("upstream_face", "base", "sides")}
        self.assertAlmostEqual(forces["upstream_face"] / (9810 * 56**2 / 2), 1)
        self.assertLess(abs(sum(forces.values())), 1e-6 * abs(forces["base"]))
        self.assertEqual(results.column("balance", "inflow_downstream").max(), 0)
        self.assertTrue(0 < results.column("probes", "pressure_head", probe="uplift")[-1] < 56)
        rock = results.grid("rock")
        self.assertEqual(rock["saturation"][rock.centres[:, 1] > 58].max(), 0)
        self.assertGreater(rock["saturation"][rock.centres[:, 1] < -10].min(), 0.999)

    def test_supports_stop_a_tunnel_on_its_ground_reaction_curve(self):
        case = EXAMPLES / "support/support.yaml"
        bare = self.solve(case, {"supports": None}).column("probes", "displacement_x")
        np.testing.assert_allclose(-bare[1:], ground_reaction(np.linspace(9e6, 0, 10)), rtol=0.03)
        results = self.solve(case)
        thrust = results.column("supports", "max_axial_force", support="shotcrete")[-1]
        self.assertAlmostEqual(-results.column("probes", "displacement_x")[-1]
                               / ground_reaction(thrust / 4), 1, delta=0.05)
        self.assertLess(results.column("supports", "utilisation").max(), 1)

    def test_rain_lowers_the_safety_of_a_slope(self):
        case = EXAMPLES / "slope/slope.yaml"
        heads = self.solve(case).column("probes", "piezometric_head")
        self.assertTrue((np.diff(heads) > 0).all() and heads[-1] < 30 * 0.02 / 0.1)
        factors = []
        for name, settings in (("wet", {}), ("before", {"time": None, "physics": "mechanics"})):
            done = fissura("safety", case, "-o", self.folder / name, *overrides(settings))
            self.assertEqual(done.returncode, 0, done.stderr)
            text = (self.folder / name / "safety.json").read_text()
            factors.append(json.loads(text)["factor_of_safety"])
        # Dry, it is the slope of Griffiths in test_safety.py.
        self.assertTrue(1.2 < factors[0] < factors[1] - 0.04 and factors[1] < 1.368, factors)

    def test_tunnel_program_and_case_file_agree(self):
        program = pathlib.Path(PROGRAM).with_name("tunnel")
        subprocess.run([program, "1"], cwd=self.folder, check=True, stdout=subprocess.DEVNULL)
        from_api = Results(self.folder / "tunnel_results")
        from_file = self.solve(EXAMPLES / "tunnel/quick.yaml", FIRST_DAY)
        self.assertAlmostEqual(from_file.summary["rock_cells"] / 50e3, 1, delta=0.05)
        self.assertLess(relative_error(from_api.grid("rock")["pressure_head"],
                                       from_file.grid("rock")["pressure_head"]), 1e-4)

    def test_denser_networks_mesh_and_take_a_step(self):
        for seed in (7, 23):
            mesh = self.folder / "network.msh"
            done = fissura("mesh", EXAMPLES / "tunnel/quick.yaml", "--output", os.fspath(mesh),
                           "--set", "mesh.network.count=400", "--set", f"mesh.network.seed={seed}")
            self.assertIn("The mesh conforms", done.stdout, done.stderr)
            results = self.solve(EXAMPLES / "tunnel/quick.yaml", {**FIRST_DAY, "mesh": str(mesh)})
            self.assertEqual(results.summary["time_steps"], 1)
            self.assertGreater(len(np.unique(results.grid("fractures")["width"])), 390)


if __name__ == "__main__":
    unittest.main()
