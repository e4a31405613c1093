"""Friction, loose blocks, fronts and tight rock, under the default solvers."""

import unittest

import numpy as np

import harness
from harness import ROOT, Scratch, relative_error

CASES = ROOT / "tests/cases"
MULTIGRID = {"solver.mechanics.method": "multigrid"}


def last(results, column, probe):
    return results.column("probes", column, probe=probe)[-1]


def by_element(results, field):
    grid = results.grid("fractures")
    return grid[field][np.argsort(grid["element"])]


def plane_of_weakness(confinement, friction=0.6, angle=np.radians(30)):
    """Jaeger's effective normal stress on a cut at this angle to the axis, as it slips."""
    deviator = friction * confinement / (np.sin(angle) * (np.cos(angle) - friction * np.sin(angle)))
    return confinement + deviator * np.sin(angle) ** 2


class HardCase(Scratch):
    def solve_at_once(self, name, settings=None, ranks=1):
        results = self.solve(CASES / f"{name}.yaml", settings, ranks)
        retries = [note for note in results.summary["notes"] if "Trying again" in note]
        self.assertEqual(retries, [])
        return results

    def solve_in_all_ways(self, name, tolerances, settings=None):
        """By default, by multigrid, and on 3 ranks; fractures' fields must agree in every cell."""
        settings = settings or {}
        default = self.solve_at_once(name, settings)
        for other in (self.solve_at_once(name, {**settings, **MULTIGRID}),
                      self.solve_at_once(name, settings, ranks=3)):
            for field, tolerance in tolerances.items():
                error = relative_error(by_element(other, field), by_element(default, field))
                self.assertLess(error, tolerance, field)
            moved = [[run.column("probes", f"displacement_{axis}") for axis in "xyz"]
                     for run in (other, default)]
            self.assertLess(relative_error(*moved), 1e-3)
        return default


class ClosedForms(HardCase):
    def test_a_sawcut_slips_at_coulombs_stress(self):
        results = self.solve_at_once("sawcut")
        cut, pressure = results.grid("fractures"), plane_of_weakness(10e6)
        self.assertAlmostEqual(np.average(cut["contact_pressure"], weights=cut.measures())
                               / pressure, 1, delta=1e-4)
        self.assertAlmostEqual(last(results, "contact_pressure", "cut") / pressure, 1, delta=3e-3)
        self.assertAlmostEqual(last(results, "slip_tendency", "cut"), 0.6, delta=1e-6)

    def test_a_drained_sawcut_slips_at_the_effective_stress(self):
        results = self.solve_at_once("triaxial-pore-pressure",
                                     {"rock.0.permeability": 1e-15})
        pressure = plane_of_weakness(10e6 - 2e6)
        self.assertAlmostEqual(last(results, "contact_pressure", "joint") / pressure, 1, delta=3e-3)

    def test_dilation_strengthens_a_sawcut_in_tight_rock(self):
        results = self.solve_at_once("triaxial-pore-pressure")
        pore_pressure = last(results, "pressure", "joint")
        self.assertLess(pore_pressure, 2e6)
        self.assertAlmostEqual(last(results, "contact_pressure", "joint")
                               / plane_of_weakness(10e6 - pore_pressure), 1, delta=5e-3)
        self.assertAlmostEqual(last(results, "slip_tendency", "joint"), 0.6, delta=1e-6)

    def test_rock_in_equilibrium_stays_at_rest(self):
        for settings in ({}, MULTIGRID):
            moved = self.solve_at_once("rock-at-rest", settings).grid("rock").point_data
            self.assertLess(np.abs(moved["displacement"]).max(), 1e-14)

    def test_a_shear_box_carries_friction_times_its_load(self):
        joint = self.solve_at_once("shear-box").grid("fractures")
        shear = np.average(np.linalg.norm(joint["shear_traction"], axis=1),
                           weights=joint.measures())
        self.assertAlmostEqual(shear / (0.6 * 2e6), 1, delta=1e-5)

    def test_an_isolated_fracture_takes_the_head_of_its_contour(self):
        for conductivity in (1e-10, 1e-14, 1e-18, 1e-20, 1e-30):
            for settings, ranks in (({}, 1), ({"mesh.cell_size": 0.06}, 3)):
                if ranks == 1 or conductivity == 1e-20:
                    results = self.solve_at_once("isolated-fracture-tight-rock",
                                                 {**settings, "rock.0.conductivity": conductivity},
                                                 ranks)
                    self.assertAlmostEqual(last(results, "pressure_head", "fracture"), 80,
                                           delta=1e-6)


class Agreement(HardCase):
    """Where fractures meet, the forces between their walls are not unique, and are not compared."""

    def test_jointed_tunnel(self):
        for seed in (1, 2, 3):
            results = self.solve_in_all_ways("jointed-tunnel", {"aperture": 1e-4},
                                             {"mesh.network.seed": seed})
            # Kirsch's crown in intact, unbounded rock sinks by 1.9 mm; the box's rollers hold it.
            self.assertAlmostEqual(last(results, "displacement_y", "crown"), -1.9e-3, delta=5e-4)
            self.assertLess(results.summary["newton_steps"], 80)

    def test_stimulation(self):
        results = self.solve_in_all_ways("stimulation-2d",
                                         {"aperture": 1e-4, "slip": 1e-4, "pressure": 1e-4})
        # On the well's fracture the normal stress is 81.25 MPa and the shear 19.49 MPa.
        peak = results.column("probes", "pressure").max()
        self.assertTrue(81.25e6 - 19.49e6 / 0.6 < peak < 81.25e6)

    def test_jacking_front(self):
        for size in (3.9, 4, 4.4):  # each mesh gives the front other places to rest
            with self.subTest(size=size):
                self.solve_in_all_ways("jacking-front", {"aperture": 1e-4, "pressure": 1e-4},
                                       {"mesh.fracture_cell_size": size})

    def test_junctions_in_3d_take_few_steps(self):
        case = ROOT / "benchmarks/jobs/doublet.yaml"
        days = {"time.steps": [{"until": "6 d", "step": "2 d"}], "output.times": ["6 d"]}
        # Newton's method gives junctions some slack in shear, which shows in their apertures.
        references = {"pressure": self.solve(case, {**days, "solver.coupling.method": "newton"}),
                      "aperture": self.solve(case, {**days, "solver.coupling.tolerance": 1e-6})}
        for ranks in (1, 2):
            results = self.solve(case, days, ranks)
            self.assertLess(results.summary["newton_steps"], 170)
            for field, reference in references.items():
                error = relative_error(by_element(results, field), by_element(reference, field))
                self.assertLess(error, 1e-4, field)

    def test_rough_fracture(self):
        self.solve_in_all_ways("rough-fracture", {"aperture": 1e-4, "contact_pressure": 1e-3})

    def test_drained_tunnel(self):
        runs = [self.solve_at_once("drained-tunnel", way, ranks)
                for way, ranks in (({}, 1), (MULTIGRID, 1), ({}, 3))]
        inflow = [run.column("balance", "outflow_tunnel") for run in runs]
        self.assertLess(relative_error(inflow[1:], inflow[0]), 1e-3)
        for run in runs:  # all but steady after the first long step
            steps = run.column("convergence", "step")
            self.assertLess(run.column("convergence", "iteration")[steps >= 14].max(), 10)


class Growth(HardCase):
    def test_iterations_hardly_grow_with_the_cells(self):
        coarse, fine = [self.solve_at_once("three-faults", {"mesh.fracture_cell_size": size})
                        for size in (8, 2)]
        self.assertGreater(fine.summary["rock_cells"], 7 * coarse.summary["rock_cells"])
        for count in ("coupling_iterations", "newton_steps", "mechanics_iterations"):
            self.assertLess(fine.summary[count], 2 * coarse.summary[count], count)
        self.assertLess(fine.summary["coupling_iterations"], 3 * 20)
        self.assertLess(fine.summary["newton_steps"], 3 * 200)
        np.testing.assert_allclose(fine.column("balance", "storage_change"),
                                   fine.column("balance", "sources"), rtol=1e-3)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
