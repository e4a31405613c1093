"""Inclined cracks with Coulomb friction, against closed forms."""

import unittest

import numpy as np

import harness
from harness import Scratch
from verification.page import publish
from verification.penny_mesh import penny_mesh

YOUNG, POISSON, LOAD, FRICTION = 25e9, 0.25, 100e6, np.tan(np.pi / 6)
PLANE_MODULUS = YOUNG / (1 - POISSON ** 2)


def compressed(mesh, method):
    symmetry = [{"where": "abs(y) < 1e-9", "normal_displacement": 0}] * isinstance(mesh, str)
    return {"mesh": mesh, "physics": "mechanics", "solver": {"mechanics": {"method": method}},
            "rock": [{"young_modulus": YOUNG, "poisson_ratio": POISSON,
                      "initial_stress": [-LOAD, 0, 0]}],
            "fractures": [{"regions": ["fractures"], "width": 1e-4, "bare": True,
                           "friction": {"coefficient": FRICTION}}],
            "boundaries": [{"displacement": 0}, *symmetry]}


def line_crack(angle):
    c, s = np.round([np.cos(angle), np.sin(angle)], 12)  # the last digit differs by processor
    return {"box": {"from": [-40, -40], "to": [40, 40]}, "tolerance": 1e-6,
            "fractures": [{"points": [[-c, -s], [c, s]]}],
            "cell_size": f"0.001 + 0.12 * sqrt((abs({c} * x + {s} * y) - 1)^2"
                         f" + ({c} * y - {s} * x)^2)"}


class Friction(Scratch):
    def measure(self, name, degrees, mesh, method, slip_per_stress):
        """Errors in per cent, over the cells within 0.8 of the radius."""
        angle = np.radians(degrees)
        pressure, shear = LOAD * np.sin(angle) ** 2, LOAD * np.sin(angle) * np.cos(angle)
        drop = max(shear - FRICTION * pressure, 0)
        results = self.solve(compressed(mesh(angle), method))
        crack = results.grid("fractures")
        r = np.linalg.norm(crack.centres, axis=1)
        inner, profile = r < 0.8, slip_per_stress * np.sqrt(1 - r ** 2)
        slip = np.linalg.norm(crack["slip"], axis=1)
        errors = [np.abs((slip - drop * profile) / ((drop or shear) * profile))[inner].max(),
                  np.abs(crack["contact_pressure"][inner] / pressure - 1).max()]
        self.rows.append([name, degrees, f"`{method}`", results.summary["rock_cells"],
                          "slips" if drop else "sticks", 100 * errors[0], 100 * errors[1]])
        self.assertTrue((crack["state"][inner] == (2 if drop else 1)).all())
        np.testing.assert_allclose(crack["slip_tendency"][inner], min(FRICTION, shear / pressure),
                                   rtol=1e-3)
        if degrees == 20 and method == "multigrid":
            order = np.argsort(r)
            self.slips += [(name, r, 1e3 * slip, "."),
                           (None, r[order], 1e3 * drop * profile[order], "k-")]
            self.pressures.append((name, r[r < 0.95],
                                   crack["contact_pressure"][r < 0.95] / pressure, "."))

    def test_inclined_cracks(self):
        self.rows, self.slips, self.pressures = [], [], []
        for degrees, method in ((20, "multigrid"), (20, "direct"), (35, "direct"),
                                (50, "multigrid"), (70, "direct")):
            self.measure("2D", degrees, line_crack, method, 4 / PLANE_MODULUS)
        self.measure("Penny", 20, lambda angle: penny_mesh(self.folder, 3, 20, np.pi, angle),
                     "multigrid",
                     16 / (np.pi * (2 - POISSON) * PLANE_MODULUS))
        publish("friction", ["Crack", "Angle", "Solver", "Cells", "State", "Slip [%]",
                             "Contact pressure [%]"], self.rows,
                [("At 20°; lines are exact", "distance from the centre [m]", "slip [mm]",
                  self.slips),
                 ("At 20°", "distance from the centre [m]", "contact pressure over exact",
                  self.pressures[::-1])])
        self.assertLess(max(max(row[-2:]) for row in self.rows), 3)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
