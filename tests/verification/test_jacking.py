"""Fluid that opens closed joints, against similarity solutions and an independent model."""

import unittest

import numpy as np

import harness
from harness import ROOT, Scratch, relative_error

CASES = ROOT / "tests/cases"


class Fronts(Scratch):
    def kgd_errors(self, settings):
        """Of the length and the opening, from Adachi and Detournay's solution."""
        results = self.solve(CASES / "kgd.yaml", settings)
        area, share, widest = (results.column("fracture_summary", name)[-1]
                               for name in ("area", "open_share", "max_aperture"))
        return abs(area * share / 2 / 15.61 - 1), abs(widest / 0.4438e-3 - 1)

    def test_the_viscous_kgd_fracture(self):
        length, opening = self.kgd_errors({})
        self.assertLess(length, 0.1)
        self.assertLess(opening, 0.05)

    def test_a_well_opens_a_closed_joint_at_its_normal_stress(self):
        results = self.solve(CASES / "well-in-closed-joint.yaml")
        self.assertGreater(results.column("fracture_summary", "open_share")[-1], 0.05)
        self.assertLess(results.column("wells", "pressure").max(), 60e6)
        self.assertAlmostEqual(results.column("wells", "pressure")[-1], 52e6, delta=2e6)

    def test_a_network_holds_the_volume_of_an_independent_model(self):
        runs = [self.solve(CASES / "drawn/jacked-volume.yaml", {"mesh.fracture_cell_size": size},
                           ranks)
                for size, ranks in ((9.6, 1), (8, 1), (6, 1), (4.8, 1), (4.8, 3))]
        volumes = [run.column("fracture_summary", "area", time=57400)
                   @ (run.column("fracture_summary", "mean_aperture", time=57400) - 3.12e-5)
                   for run in runs]
        # A monolithic finite volume model gives 0.31 m2, with arithmetic and with upwind means.
        # It is a tenth of what was pumped, and scatters from mesh to mesh.
        self.assertAlmostEqual(np.mean(volumes[:4]), 0.31, delta=0.03)
        self.assertLess(relative_error(volumes[4], volumes[3]), 1e-3)


class Couplers(Scratch):
    def test_all_give_the_same_solution(self):
        case = ROOT / "examples/crossing/crossing.yaml"
        runs = [self.solve(case, {"solver.coupling.method": method}, ranks)
                for method, ranks in (("auto", 1), ("fixed_stress", 1), ("newton", 1),
                                      ("newton", 3))]
        for field in ("aperture", "pressure_head"):
            values = [joints[field][np.argsort(joints["element"])]
                      for joints in (run.grid("fractures") for run in runs)]
            self.assertLess(relative_error(values[1:], values[0]), 1e-3, field)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
