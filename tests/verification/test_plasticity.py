"""Plastic rock against closed forms, on default meshes and options."""

import math
import unittest

import numpy as np

from ground_cases import (HELD, elastic, footing, lined_tunnel, passive, prandtl_factor,
                          salencon_rock, tunnel)
from harness import Scratch

Q = 2 * 3.45e6 * math.sqrt(3)  # the uniaxial strength of salencon_rock()


def convergence(results):
    return -results.column("probes", "displacement_x")


def plastic_radius(results, radius=1):
    size = results.column("accuracy", "value", quantity="rock size of the yielded zone")[0]
    return math.sqrt(radius**2 + size**2 / math.pi)


def sample(rock, confinement, strain, n_steps, sides=None):
    """A cube, strained along z under a constant pressure on its sides."""
    return {"mesh": {"box": {"from": [0, 0, 0], "to": [1, 1, 1]}, "cells": [1, 1, 1]},
            "physics": "mechanics", "rock": [{**rock, "initial_stress": -confinement}],
            "boundaries": [{"regions": ["*_min"], "normal_displacement": 0},
                           {"regions": ["x_max", "y_max"], **(sides or {"stress": -confinement})},
                           {"name": "top", "regions": ["z_max"],
                            "normal_displacement": f"{strain} * t"}],
            "time": {"steps": [{"until": 1, "step": 1 / n_steps}]}}


class Tunnels(Scratch):
    def assert_near(self, values, expected):
        np.testing.assert_allclose(values, expected, rtol=0.03)

    def test_salencon(self):
        # With the return to the edge where the axial stress catches up with the hoop stress.
        for dilation, expected in ((0, 12.272e-3), (30, 28.573e-3)):
            results = self.solve(tunnel(salencon_rock(dilation)))
            self.assert_near([convergence(results)[-1], plastic_radius(results)], [expected, 1.735])
            rock = results.grid("rock")
            radii = np.hypot(*rock.centres[:, :2].T)
            self.assertTrue((rock["plastic_strain"][radii < 1.6] > 0).all())
            self.assertTrue((rock["plastic_strain"][radii > 1.9] == 0).all())

    def test_the_ground_reaction_curve(self):
        case = tunnel(salencon_rock())
        pressures = [30e6, 20e6, 12e6, 8e6, 4e6, 2e6, 1e6, 0]
        case["boundaries"][1]["stress"] = {"table": [[t, -p] for t, p in enumerate(pressures)]}
        results = self.solve({**case, "time": {"steps": [{"until": 7, "step": 1}]}})
        self.assert_near(1e3 * convergence(results)[1:],
                         [1.786, 3.214, 4.253, 6.458, 8.561, 10.129, 12.272])

    def test_a_lining_that_is_set_at_8_mpa(self):
        results = self.solve(lined_tunnel())
        self.assert_near([convergence(results)[-1], plastic_radius(results)], [6.608e-3, 1.355])
        thrust = results.column("supports", "max_axial_force")
        self.assertEqual(thrust[1], 0)
        self.assert_near(thrust[2], 3.819e6)

    def test_hoek_and_brown(self):
        rock = {**elastic(3.667e9, 2.2e9), "initial_stress": -30e6,
                "hoek_brown": {"strength": 30e6, "m": 1.7, "s": 0.0039}}
        results = self.solve(tunnel(rock, 2, 5e6))
        self.assert_near([convergence(results)[-1], plastic_radius(results, 2)], [19.86e-3, 3.2468])

    def test_brittle_rock_yields_as_far_as_its_residual_strength_needs(self):
        rock = salencon_rock(30)
        rock["mohr_coulomb"]["residual"] = {"cohesion": 2e6}
        shift = 2e6 * math.sqrt(3)
        expected = math.sqrt(((60e6 - Q) / 4 + shift) / shift)
        self.assertAlmostEqual(plastic_radius(self.solve(tunnel(rock))) / expected, 1, delta=0.05)

    def test_it_resumes_on_other_ranks(self):
        case = {**lined_tunnel(), "accuracy": "as_given",
                "time": {"steps": [{"until": 2, "step": 0.5}]}}
        whole = self.solve(case)
        resumed = self.resume(case, self.solve(case, {"time.end": 1.5}), ranks=2)
        np.testing.assert_allclose(convergence(resumed), convergence(whole), rtol=1e-4, atol=1e-9)
        np.testing.assert_allclose(resumed.column("supports", "max_axial_force"),
                                   whole.column("supports", "max_axial_force"), rtol=1e-4)


class Samples(Scratch):
    def assert_top(self, case, expected):
        results = self.solve(case)
        self.assertAlmostEqual(-results.column("forces", "force_z", boundary="top")[-1] / expected,
                               1, places=6)
        return results

    def test_compression_and_extension_end_on_their_edges_in_any_step(self):
        for n_steps in (1, 7):
            for dilation in (0, 15, 30):
                results = self.assert_top(sample(salencon_rock(dilation), 5e6, -0.02, n_steps),
                                          15e6 + Q)
                elastic_axial = (10e6 + Q) / salencon_rock()["young_modulus"]
                expected = (passive(dilation) - 1) * (0.02 - elastic_axial) - (10e6 + Q) / 11.7e9
                rock = results.grid("rock")
                corner = rock.point_data["displacement"][rock.points.sum(axis=1).argmax()]
                self.assertAlmostEqual(corner.sum(), expected, delta=1e-5)
            self.assert_top(sample(salencon_rock(), 30e6, 0.02, n_steps), (30e6 - Q) / 3)

    def test_tension_ends_at_the_cut_off_or_the_apex(self):
        rock = salencon_rock(10)
        self.assert_top(sample(rock, 0, 0.01, 1, {"normal_displacement": "0.01 * t"}), -Q / 2)
        self.assert_top(sample(rock, 0, 0.01, 1), -Q / 3)
        rock["mohr_coulomb"]["tensile_strength"] = 1e6
        self.assert_top(sample(rock, 0, 0.01, 1), -1e6)

    def test_hoek_and_brown_by_the_index_and_down_to_the_residual_strength(self):
        m, s = 10 * math.exp(-50 / 28), math.exp(-50 / 9)
        a = 0.5 + (math.exp(-50 / 15) - math.exp(-20 / 3)) / 6
        rock = {**elastic(4e9, 3e9), "hoek_brown": {"strength": 80e6, "mi": 10, "gsi": 50}}
        self.assert_top(sample(rock, 5e6, -0.02, 1), 5e6 + 80e6 * (m / 16 + s)**a)
        rock["hoek_brown"]["residual"] = {"m": 0.8, "s": 0, "strain": 0.01}
        self.assert_top(sample(rock, 5e6, -0.05, 5), 5e6 + 80e6 * (0.8 / 16)**a)

    def test_the_whole_pore_pressure_weakens_the_rock(self):
        case = sample({**salencon_rock(), "biot_coefficient": 0.5,
                       "reference_pressure_head": "initial"}, 5e6, -0.02, 2)
        self.assert_top({**case, "initial": {"pressure": 2e6}}, 2e6 + 3 * 3e6 + Q)

    def test_an_undrained_sample_keeps_its_mean_effective_stress(self):
        case = sample({**salencon_rock(), "conductivity": 1e-3}, 5e6, -0.02, 4)
        case.update(physics="coupled", initial={"pressure": 0})
        # With p' = 5 MPa: s3' = 5 - q / 3 and s1' = 3 s3' + Q.
        results = self.solve(case)
        top = -results.column("forces", "force_z", boundary="top")[-1]
        self.assertAlmostEqual(top / (5e6 + 0.6 * (10e6 + Q)), 1, places=3)


class LimitLoads(Scratch):
    def test_prandtl(self):
        for angle in (0, 20):
            force = -self.solve(footing(angle)).column("forces", "force_y", boundary="footing")[-1]
            self.assertAlmostEqual(force / (1e4 * prandtl_factor(angle)), 1, delta=0.05)

    def test_a_rising_load_collapses_at_prandtls(self):
        case = footing(0)
        case["boundaries"][2] = {"regions": ["y_max"], "where": "x < 1",
                                 "traction": [0, "-1e5 * t"]}
        results = self.assert_stops(case, 3, "No equilibrium", "flows away")
        self.assertEqual(results.summary["status"], "collapsed")
        self.assertAlmostEqual(10 * results.summary["time"] / prandtl_factor(0), 1, delta=0.05)


class Refusals(Scratch):
    def test_bad_strengths(self):
        case = {"mesh": {"box": {"from": [0, 0], "to": [1, 1]}}, "physics": "mechanics",
                "rock": [salencon_rock()], "boundaries": [HELD]}
        for key, value, cause in (
                ("initial_stress", [-30e6, -3e6, -10e6], "outside the yield surface"),
                ("mohr_coulomb.dilation_angle", 40, "above the friction angle"),
                ("mohr_coulomb.friction_angle", 90, "below 90"),
                ("mohr_coulomb.residual", {"cohesion": 5e6}, "cannot exceed the peak"),
                ("hoek_brown", {"strength": 1e6}, "only one of mohr_coulomb and hoek_brown"),
                ("anisotropy", {"axis": [0, 1], "young_modulus": 5e9}, "isotropic")):
            self.assert_refused(case, cause, settings={f"rock.0.{key}": value})
        self.assert_refused(case, "linear ones lock", settings={"solver.mechanics.order": 1})


if __name__ == "__main__":
    unittest.main()
