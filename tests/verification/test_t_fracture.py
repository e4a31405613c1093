"""A pressurised fracture that ends on a frictional one, against Phan et al. (2003)."""

import unittest

import numpy as np

import harness
from harness import Scratch, reference_folder
from verification.page import publish

DATA = reference_folder() / "phan_t_fracture"
PIXEL = 0.0477  # m; the published points lie on this grid, and mirror images differ by one step
TO_ENDS = ("min(sqrt(x^2 + (y + 50)^2), sqrt(x^2 + (y - 50)^2) / 2,"
           " sqrt((abs(x) - 25)^2 + (y - 50)^2))")
CASE = {
    "mesh": {"box": {"from": [-1000, -1000], "to": [1000, 1000]}, "tolerance": 1e-4,
             "fractures": [{"region": "stem", "points": [[0, -50], [0, 50]]},
                           {"region": "bar", "points": [[-25, 50], [25, 50]]}],
             "cell_size": f"0.03 + 0.2 * {TO_ENDS}"},
    "physics": "mechanics",
    "rock": [{"young_modulus": 70e9, "poisson_ratio": 0.2, "biot_coefficient": 0,
              "initial_stress": [0, -100e6]}],
    "fractures": [{"regions": ["stem", "bar"], "width": 1e-4, "bare": True,
                   "friction": {"coefficient": 0.577350269}},
                  {"regions": ["bar"], "biot_coefficient": 0}],
    "initial": {"pressure": "100e6 * t"},
    "boundaries": [{"normal_displacement": 0}],
    "time": {"steps": [{"until": 1, "step": 0.25}]}}


class TFracture(Scratch):
    def test_opening_traction_and_slip(self):
        cells = self.solve(CASE).grid("fractures")
        is_bar = np.abs(cells["normal"][:, 1]) > 0.5
        x, y = cells.centres.T[:2]
        rows, panels = [], []
        for name, label, on, r, values in (
                ("Aperture", "opening [mm]", ~is_bar, 50 - y, 1e3 * (cells["aperture"] - 1e-4)),
                ("NormalTraction", "contact pressure [MPa]", is_bar, x + 25,
                 1e-6 * cells["contact_pressure"]),
                ("Slip", "slip [mm]", is_bar, x + 25,
                 1e3 * cells["slip"][:, 0] * cells["normal"][:, 1])):
            order = np.argsort(r[on])
            r, values = r[on][order], values[on][order]
            their_r, theirs = np.loadtxt(DATA / f"{name}.txt").T
            ours = [np.interp(their_r + shift, r, values)
                    for shift in np.linspace(-PIXEL, PIXEL, 21)]
            errors = 100 * np.abs(np.array(ours) - theirs) / np.ptp(theirs)
            rows.append([label.split(" [")[0], len(theirs), np.sqrt(np.mean(errors[10] ** 2)),
                         errors[10].max(), errors.min(axis=0).max()])
            panels.append(("", "distance along the fracture [m]", label,
                           [("Fissura", r, values, "-"), ("Phan et al.", their_r, theirs, "ko")]))
        publish("t-fracture", ["Curve", "Points", "Root mean square [%]", "Largest [%]",
                               "Largest, within a pixel [%]"], rows, panels)
        self.assertLess(max(row[-1] for row in rows), 5)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
