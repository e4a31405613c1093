"""Close wells, strong anisotropy and paths that leave the mesh, against line sources."""

import math
import unittest

import numpy as np

import harness
from harness import Scratch

RATE, CONDUCTIVITY, RADIUS = 2e-5, 1e-6, 0.08
SLOPE = RATE / (2 * math.pi * CONDUCTIVITY)


def heads_of(results):
    return results.column("wells", "piezometric_head")


class CloseWells(Scratch):
    def check(self, places, shares, mesh, height=None, ranks=1, **keys):
        """The sides hold the sum of the radial flows, each of which is 0 at 200 m."""
        rate = RATE * (keys.pop("thickness", height or 1))
        exact = " + ".join(f"{share * SLOPE / 2} * log(4e4 / ((x - {x})^2 + (y - {y})^2))"
                           for (x, y), share in zip(places, shares))
        results = self.solve({
            "mesh": mesh, "physics": "flow", "rock": [{"conductivity": CONDUCTIVITY}],
            "boundaries": [{"regions": ["x_*", "y_*"], "piezometric_head": exact}],
            "wells": [{"name": f"w{i}", "radius": RADIUS, "rate": share * rate,
                       "path": [[*at, 0], [*at, height]] if height else [at]}
                      for i, (at, share) in enumerate(zip(places, shares))], **keys}, ranks=ranks)
        expected = [sum(share * SLOPE * math.log(200 / max(RADIUS, math.dist(at, other)))
                        for other, share in zip(places, shares)) for at in places]
        error = np.abs(heads_of(results) - expected).max() / np.abs(expected).max()
        print(f"{self.id().split('.')[-1]}, {len(places)} wells: {error:.2%}")
        self.assertLess(error, 0.03)

    def test_in_a_plane(self):
        mesh = {"box": {"from": [-60, -60], "to": [60, 60]}, "cell_size": 12}
        for gap in (0.5, 3, 9):
            for shares in ((1, -1), (1, 0), (1, 2)):
                self.check([[1.3, 2.1], [1.3 + gap, 2.1]], shares, mesh)
        ring = [[4 * math.cos(k), 4 * math.sin(k)] for k in range(6)]
        self.check([*ring, [0.2, 0.1]], [-1] * 6 + [0], mesh, ranks=3)

    def test_in_a_layer(self):
        mesh = {"box": {"from": [-50, -50, 0], "to": [50, 50, 30]}, "cell_size": 12}
        for shares, ranks in (((1, -1), 1), ((1, 0), 2)):
            self.check([[1.3, 2.1], [2.5, 3]], shares, mesh, 30, ranks)

    def test_in_one_fracture(self):
        mesh = {"box": {"from": [-50, -50, 0], "to": [50, 50, 20]}, "cell_size": 20,
                "fracture_cell_size": 10, "fractures": [
                    {"points": [[-50, -50, 9], [50, -50, 9], [50, 50, 9], [-50, 50, 9]]}]}
        for shares in ((1, -1), (1, 0)):
            self.check([[1.3, 2.1], [2.5, 3]], shares, mesh, 20, thickness=1,
                       rock=[{"conductivity": 1e-16}],
                       fractures=[{"regions": ["fractures"], "width": 1e-3, "conductivity": 1e-3}])

    def test_on_one_segment_of_a_fracture(self):
        results = self.solve({
            "mesh": {"box": {"from": [0, -10], "to": [40, 10]}, "cells": [4, 2],
                     "fractures": [{"points": [[0, 0], [40, 0]]}]},
            "physics": "flow", "rock": [{"conductivity": 1e-18}],
            "fractures": [{"regions": ["fractures"], "width": 1e-3, "conductivity": 1e-2}],
            "boundaries": [{"regions": ["x_min"], "pressure_head": 0}],
            "wells": [{"name": f"w{x}", "path": [[x, 0]], "radius": 0.05, "rate": rate}
                      for x, rate in ((13, -1e-5), (15, 1e-5))]})
        np.testing.assert_allclose(heads_of(results), [0, 2], atol=1e-4)

    def test_a_barrier_keeps_them_apart(self):
        results = self.solve({
            "mesh": {"box": {"from": [-40, -40], "to": [40, 40]}, "cells": [8, 8],
                     "fractures": [{"points": [[0, -40], [0, 40]]}]},
            "physics": "flow", "rock": [{"conductivity": CONDUCTIVITY}],
            "fractures": [{"regions": ["fractures"], "width": 0.1, "conductivity": 1e-18}],
            "boundaries": [{"pressure_head": 0}],
            "wells": [{"name": f"w{x}", "path": [[x, 3]], "radius": RADIUS, "rate": rate}
                      for x, rate in ((-1, RATE), (1, 0))]})
        self.assertLess(abs(heads_of(results)[1]), 1e-6 * heads_of(results)[0])


class Anisotropy(Scratch):
    def test_thiem_in_stretched_coordinates(self):
        for ratio, degrees, mesh in ((60, -45, {"cells": [24, 24]}), (300, 25, {"cell_size": 4}),
                                     (1000, 90, {"cell_size": 4}), (20, 70, {"cell_size": 8})):
            cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
            axes, root = np.array([[cos, -sin], [sin, cos]]), math.sqrt(ratio)
            tensor = (axes * [root, 1 / root] @ axes.T).round(10)
            (a, b), (_, c) = np.linalg.inv(tensor)
            square = f"{a} * (x - 1.7)^2 + {2 * b} * (x - 1.7) * (y + 0.9) + {c} * (y + 0.9)^2"
            results = self.solve({
                "mesh": {"box": {"from": [-60, -60], "to": [60, 60]}, **mesh}, "physics": "flow",
                "rock": [{"conductivity": (CONDUCTIVITY * tensor).tolist()}],
                "boundaries": [{"pressure_head": f"{SLOPE / 2} * log(4e4 / ({square}))"}],
                "wells": [{"name": "w", "path": [[1.7, -0.9]], "radius": RADIUS, "rate": RATE}]})
            bore = RADIUS * (root**0.5 + root**-0.5) / 2
            error = heads_of(results)[0] / (SLOPE * math.log(200 / bore)) - 1
            print(f"A ratio of {ratio}: {error:+.2%}")
            self.assertLess(abs(error), 0.03)

    def test_a_neighbour_within_the_ring(self):
        for ratio, cell, way in ((100, 5, [0, 5]), (100, 7, [1, 0.7]), (1000, 6, [-3, 2])):
            axes, root = np.array([[0.8, -0.6], [0.6, 0.8]]), math.sqrt(ratio)
            tensor = (axes * [root, 1 / root] @ axes.T).round(10)
            (a, b), (_, c) = metric = np.linalg.inv(tensor)
            results = self.solve({
                "mesh": {"box": {"from": [-150, -150], "to": [150, 150]}, "cell_size": cell},
                "physics": "flow", "rock": [{"conductivity": (CONDUCTIVITY * tensor).tolist()}],
                "boundaries": [{"pressure_head": f"{SLOPE / 2} * log(4e4 / ({a} * x^2"
                                                 f" + {2 * b} * x * y + {c} * y^2))"}],
                "wells": [{"name": "w", "path": [[0, 0]], "radius": RADIUS, "rate": RATE},
                          {"name": "idle", "path": [way], "radius": RADIUS, "rate": 0}]})
            radii = np.array([RADIUS * (root**0.5 + root**-0.5) / 2, math.sqrt(way @ metric @ way)])
            errors = heads_of(results) / (SLOPE * np.log(200 / radii)) - 1
            print(f"A neighbour at a ratio of {ratio}: {np.abs(errors).max():.2%}")
            self.assertLess(np.abs(errors).max(), 0.03)

    def test_a_well_through_a_layer(self):
        for k in ([10, 0.1, 1], [1, 1, 0.01]):
            square = f"(x - 1.7)^2 / {k[0]} + (y + 0.9)^2 / {k[1]}"
            results = self.solve({
                "mesh": {"box": {"from": [-40, -40, 0], "to": [40, 40, 16]}, "cell_size": 6},
                "physics": "flow", "rock": [{"conductivity": [CONDUCTIVITY * v for v in k]}],
                "boundaries": [{"regions": ["x_*", "y_*"],
                                "pressure_head": f"{SLOPE / 2} * log(4e4 / ({square}))"}],
                "wells": [{"name": "w", "path": [[1.7, -0.9, 16], [1.7, -0.9, 0]], "radius": RADIUS,
                           "rate": 16 * RATE}]})
            bore = RADIUS * (k[0]**-0.5 + k[1]**-0.5) / 2
            error = heads_of(results)[0] / (SLOPE * math.log(200 / bore)) - 1
            print(f"A layer with {k}: {error:+.2%}")
            self.assertLess(abs(error), 0.03)


class Paths(Scratch):
    def test_what_lies_outside_the_mesh_does_not_count(self):
        length = 2.5
        source = RATE / (2 * math.pi * CONDUCTIVITY)  # with its mirror image
        heads = [heads_of(self.solve({
            "mesh": {"box": {"from": [-30, -30, -30], "to": [30, 30, 0]}, "cell_size": 6},
            "physics": "flow", "rock": [{"conductivity": CONDUCTIVITY}],
            "boundaries": [{"regions": ["x_*", "y_*", "z_min"],
                            "pressure_head": f"{source} / sqrt((x - 1)^2 + (y - 2)^2 + z^2)"}],
            "wells": [{"name": "w", "path": [*above, [1, 2, -length]], "radius": RADIUS,
                       "rate": RATE}],
        }))[0] for above in ([[1, 2, 0]], [[1, 2, 900]], [[400, 0, 900], [1, 2, 300]])]
        np.testing.assert_allclose(heads, heads[0], rtol=1e-6)
        hvorslev = source / length * (math.log(4 * length / RADIUS) - 1)
        print(f"A short section at the boundary: {heads[0] / hvorslev - 1:+.1%}")
        self.assertAlmostEqual(heads[0] / hvorslev, 1, delta=0.15)  # it lies within one cell

    def test_survey_points_along_its_legs_change_nothing(self):
        corners = np.array([[3.1, 4.2, 9], [4.4, 5.3, 4.1], [7.7, 5.9, 3]])
        survey = np.vstack([np.linspace(corners[0], corners[1], 500, endpoint=False),
                            np.linspace(corners[1], corners[2], 500)]).round(3)
        heads = [heads_of(self.solve({
            "mesh": {"box": {"from": [0, 0, 0], "to": [10, 10, 10]}, "cells": [8, 8, 8]},
            "physics": "flow", "rock": [{"conductivity": CONDUCTIVITY}],
            "boundaries": [{"regions": ["x_max"], "pressure_head": 0}],
            "wells": [{"name": "w", "path": path.tolist(), "radius": RADIUS, "rate": RATE}],
        }))[0] for path in (corners, survey, corners[::2])]
        self.assertAlmostEqual(heads[1] / heads[0], 1, places=9)
        self.assertGreater(abs(heads[2] / heads[0] - 1), 0.01)  # the bend does count


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
