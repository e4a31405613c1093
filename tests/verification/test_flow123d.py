"""Five cases of Flow123d, the code of the method's authors, on its own meshes."""

import unittest

import numpy as np

import harness
from harness import Grid, Scratch, reference_folder, relative_error
from verification.page import publish

DATA = reference_folder()
TIGHT = {"coupling": {"tolerance": 1e-8}, "mechanics": {"tolerance": 1e-10, "constraints": "cell"},
         "flow": {"tolerance": 1e-12, "storage": "lumped"}}


def nearest(points, among):
    distances = np.linalg.norm(points[:, None] - among[None], axis=2)
    assert distances.min(axis=1).max() < 1e-6
    return distances.argmin(axis=1)


def injection_case(folder, density, gravity, moduli, inflow, step):
    return {
        "mesh": str(folder / "square_2frac.msh"),
        "fluid": {"density": density}, "gravity": {"acceleration": gravity},
        "rock": [{"young_modulus": moduli[0], "poisson_ratio": 0.25, "conductivity": 1e-3,
                  "storativity": 1}],
        "fractures": [{"regions": ["fracture_*"], "young_modulus": moduli[1], "width": 1e-3,
                       "poisson_ratio": 0.25, "conductivity": 1, "storativity": 1,
                       "flow_width": "initial"},
                      {"regions": ["fracture_upper"], "width": 2e-3}],
        "initial": {"pressure_head": 0},
        "boundaries": [{"regions": ["left"], "pressure_head": 0},
                       {"regions": ["right_fl", "right_fu"], "outflow": -inflow}],
        "time": {"steps": [{"until": 5 * step, "step": step}]},
        "solver": TIGHT, "output": {"times": [0, step, 5 * step]}}


class Flow123d(Scratch):
    def compare(self, case, label, ours, theirs, tolerance, scale=None):
        scale = scale or np.abs(theirs).max()
        error = np.abs(ours - theirs).max() / scale
        self.rows.append([case, label, f"{error:.1e}", f"{tolerance:.0e}"])
        self.margins.append(tolerance - error)
        self.curves.setdefault(case, (case, np.ravel(theirs) / scale, np.ravel(ours) / scale, "."))

    def grids(self, results, index, path, dim=2):
        """Ours, theirs and their cell for each of ours, in the rock and in the fractures."""
        for series, cell_dim in (("rock", dim), ("fractures", dim - 1)):
            ours = results.grid(series, index)
            theirs = Grid(path, ["line", "triangle", "tetra"][cell_dim - 1])
            yield ours, theirs, nearest(ours.centres, theirs.centres)

    def cell_values(self, results, index, path, our_name, their_name, dim=2):
        pairs = [(ours[our_name], theirs[their_name][cells])
                 for ours, theirs, cells in self.grids(results, index, path, dim)]
        return [np.concatenate(values) for values in zip(*pairs)]

    def displacements(self, results, index, path):
        """At the corners of cells: for the rock, then for the fractures."""
        for ours, theirs, cells in self.grids(results, index, path):
            corners = [their_cell[nearest(ours.points[cell], theirs.points[their_cell])]
                       for cell, their_cell in zip(ours.cells, theirs.cells[cells])]
            yield (ours.point_data["displacement"][ours.cells],
                   theirs.point_data["displacement"][np.array(corners)])

    def contact_cross(self):
        folder = DATA / "flow123d_contact_cross"
        path = folder / "ref_out/mechanics/mechanics-000000.vtu"
        for method in ("dual_mpgp", "multigrid"):
            results = self.solve({
                "mesh": str(folder / "square_1x1_frac_x.msh"), "physics": "mechanics",
                "rock": [{"young_modulus": 1e9, "poisson_ratio": 0.25}],
                "fractures": [{"regions": ["fracture_*"], "young_modulus": 1e6,
                               "poisson_ratio": 0.25, "width": 0.01, "min_aperture": 0.01}],
                "boundaries": [{"regions": ["bottom"], "displacement": [0, 0]},
                               {"regions": ["top"], "traction": [1e6, -1e7]}],
                "solver": TIGHT}, {"solver.mechanics.method": method})
            for label, pair in zip(("rock", "fracture"), self.displacements(results, 0, path)):
                self.compare("contact_cross", f"{label} displacement, {method}", *pair, 1e-3)
            ours, theirs, cells = list(self.grids(results, 0, path))[1]
            self.compare("contact_cross", f"aperture, {method}", ours["aperture"],
                         theirs["cross_section_updated"][cells], 1e-3)
            self.assertEqual(ours["state"].sum(), 15)

    def darcy_2d(self):
        folder = DATA / "flow123d_darcy_frac_2d"
        results = self.solve({
            "mesh": str(folder / "square_2x2_frac_comp.msh"), "physics": "flow",
            "rock": [{"conductivity": 5}],
            "fractures": [{"regions": ["1d"], "width": 1, "conductivity": 1,
                           "normal_conductivity": 25}],
            "boundaries": [{"regions": [".2d_bottom_top"], "pressure_head": 10},
                           {"name": "ends", "regions": [".1d"], "pressure_head": 5}],
            "solver": TIGHT})
        path = folder / "ref_out/flow/flow-000000.vtu"
        for ours, theirs in (("pressure_head", "pressure_p0"), ("velocity", "velocity_p0")):
            self.compare("darcy_frac_2d", ours.replace("_", " "),
                         *self.cell_values(results, 0, path, ours, theirs), 1e-5)
        self.compare("darcy_frac_2d", "total flow", results.column("balance", "outflow_ends"),
                     np.array([37.9279]), 1e-5)

    def darcy_3d(self):
        folder = DATA / "flow123d_darcy_frac_3d"
        case = {
            "mesh": str(folder / "cube_1x1x1_frac.msh"), "physics": "flow",
            "gravity": {"up": [0, 0, 1]}, "rock": [{"conductivity": 2}],
            "fractures": [{"regions": ["2d_fraction"], "width": 10, "conductivity": 16,
                           "normal_conductivity": 5, "source": -0.2}],
            "boundaries": [{"regions": [".3d_cube"], "piezometric_head": "z"},
                           {"regions": [".2d_fraction"], "outflow": 0}], "solver": TIGHT}
        results, path = self.solve(case), folder / "ref_out/flow/flow-000000.vtu"
        for ours, theirs in (("piezometric_head", "piezo_head_p0"), ("velocity", "velocity_p0")):
            self.compare("darcy_frac_3d", ours.replace("_", " "),
                         *self.cell_values(results, 0, path, ours, theirs, 3), 1e-5)
        exact = self.solve(case, {"solver.flow.storage": "consistent"})
        self.assertLess(relative_error(exact.grid("fractures")["pressure_head"], -2), 1e-10)
        self.assertLess(relative_error(exact.grid("rock")["velocity"], [0, 0, -2]), 1e-10)

    def injection(self):
        folder = DATA / "flow123d_hm_inject"
        case = injection_case(folder, 1, 1, (1e3, 1), 1, 2)
        case["fractures"][0]["contact"] = False
        case["boundaries"][0]["displacement"] = [0, 0]
        results = self.solve(case)
        for index, step in ((1, 1), (2, 5)):
            flow = folder / f"ref_out/flow_fields/flow_fields-00000{step}.vtu"
            self.compare("hm_inject", f"head at {2 * step} s",
                         *self.cell_values(results, index, flow, "pressure_head", "pressure_p0"),
                         3e-2)
            path = folder / f"ref_out/mechanics/mechanics-00000{step}.vtu"
            self.compare("hm_inject", f"rock displacement at {2 * step} s",
                         *next(self.displacements(results, index, path)), 3e-2)

    def injection_with_contact(self):
        folder = DATA / "flow123d_hm_inject_contact"
        case = injection_case(folder, 10, 9.81, (1e5, 10), 10, 172800)
        case["fractures"][0]["min_aperture"] = 1e-6
        case["boundaries"][1]["displacement"] = [0, "free"]
        case["boundaries"] += [{"regions": ["bottom"], "displacement": [0, 0]},
                               {"regions": ["top"], "traction": [0, -1e4]}]
        results = self.solve(case)
        flow = folder / "ref_out/flow_fields/flow_fields-000005.vtu"
        self.compare("hm_inject_contact", "head at 10 d",
                     *self.cell_values(results, 2, flow, "pressure_head", "pressure_p0"), 1e-8)
        for index, step in ((0, 0), (2, 5)):
            path = folder / f"ref_out/mechanics/mechanics-00000{step}.vtu"
            rock, fractures = self.displacements(results, index, path)
            # Flow123d penalises prescribed displacements, which hold to about this much.
            self.compare("hm_inject_contact", f"rock displacement at {2 * step} d", *rock, 3e-4)
        # Reported, not judged: at the tips no independent solution has matched this one.
        self.rows.append(["hm_inject_contact", "fracture displacement at 10 d",
                          f"{relative_error(*fractures):.1e}", "none"])
        self.assertEqual(results.grid("fractures")["state"].sum(), 18)

    def test_all_five(self):
        self.rows, self.margins, self.curves = [], [], {}
        try:
            for case in (self.contact_cross, self.darcy_2d, self.darcy_3d, self.injection,
                         self.injection_with_contact):
                with self.subTest(case.__name__):
                    case()
        finally:
            publish("flow123d", ["Case", "Quantity", "Difference", "Tolerance"], self.rows,
                    [("First quantity of each case, scaled", "Flow123d", "Fissura",
                      list(self.curves.values()))])
        self.assertGreater(min(self.margins), 0)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
