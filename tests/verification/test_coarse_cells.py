"""Fronts, undrained loads, cracks and holes, on the meshes that users can afford."""

import unittest

import numpy as np

import harness
from harness import Scratch, relative_error
from verification.page import publish

WEIGHT = 9810


def leaking_fracture(dim, front, cell=4.0):
    """A fracture right across a box takes 1e-9 m/s per wall for 1000 s. Returns its head too."""
    storativity, half = 2e-7, max(3 * cell, 5 * front)
    conductivity = storativity * front ** 2 / 1000
    side = 3 * cell
    lower, upper = [0] * (dim - 1) + [-half], [side] * (dim - 1) + [half]
    points = [[0, 0], [side, 0]] if dim == 2 else [[0, 0, 0], [side, 0, 0], [side, side, 0],
                                                   [0, side, 0]]
    case = {"physics": "flow", "initial": {"pressure_head": 0},
            "mesh": {"box": {"from": lower, "to": upper}, "fractures": [{"points": points}],
                     "cell_size": cell, "fracture_cell_size": cell},
            "rock": [{"conductivity": conductivity, "storativity": storativity}],
            "fractures": [{"regions": ["fractures"], "width": 1e-3, "source": 2e-6}],
            "time": {"steps": [{"until": 1000, "step": 25}]}}
    return case, 2e-9 * np.sqrt(1000 / np.pi / (conductivity * storativity))


def on_a_grid(case):
    box, cell = case["mesh"]["box"], case["mesh"].pop("cell_size")
    del case["mesh"]["fracture_cell_size"]
    layers = int(np.ceil(box["to"][-1] / cell))
    box["from"][-1], box["to"][-1] = -layers * cell, layers * cell
    case["mesh"]["cells"] = [3] * (len(box["to"]) - 1) + [2 * layers]
    return case


def loaded_column(dim, storativity, poisson):
    top, load = "xyz"[dim - 1] + "_max", [0] * (dim - 1) + ["t > 0 ? -3e6 : 0"]
    sides = [f"{axis}_{end}" for axis in "xyz"[:dim] for end in ("min", "max")]
    return {"mesh": {"box": {"from": [0] * dim, "to": [6] * dim}, "cell_size": 0.3 * dim},
            "rock": [{"young_modulus": 2e10, "poisson_ratio": poisson, "biot_coefficient": 0.9,
                      "conductivity": 1e-16, "storativity": storativity}],
            "initial": {"pressure": 0}, "time": {"steps": [{"until": 2, "step": 1}]},
            "boundaries": [{"regions": sides[:-1], "normal_displacement": 0},
                           {"regions": [top], "traction": load, "pressure": 0}]}


def crack(points, reach, **mesh):
    dim = len(points[0])
    return {"physics": "mechanics", "initial": {"pressure": 2e6},
            "mesh": {"box": {"from": [-reach] * dim, "to": [reach] * dim},
                     "fractures": [{"points": points}], **mesh},
            "rock": [{"young_modulus": 2e10, "poisson_ratio": 0.3, "biot_coefficient": 0}],
            "fractures": [{"regions": ["fractures"], "bare": True, "width": 1e-6}],
            "boundaries": [{"normal_displacement": 0}]}


def disc(radius, sides=16):
    """A polygon of the disc's area."""
    outer = radius * np.sqrt(2 * np.pi / sides / np.sin(2 * np.pi / sides))
    return [[outer * np.cos(angle), outer * np.sin(angle), 0]
            for angle in 2 * np.pi * np.arange(sides) / sides]


def opened_volume(results):
    grid = results.grid("fractures")
    return ((grid["aperture"] - grid["width"]) * grid.measures()).sum()


class Fronts(Scratch):
    def test_leak_off(self):
        shares, rows, curves = [1e-3, 1e-2, 0.03, 0.1, 0.2, 0.3, 0.45, 1, 3, 10], [], []
        for dim, cells in ((2, "Gmsh"), (2, "grid"), (3, "Gmsh"), (3, "grid")):
            errors = []
            for share in shares:
                case, exact = leaking_fracture(dim, 4 * share)
                grid = self.solve(on_a_grid(case) if cells == "grid" else case).grid("fractures")
                head = np.average(grid["pressure_head"], weights=grid.measures())
                errors.append(100 * (head / exact - 1))
            rows.append([f"{dim}D, {cells}"] + errors)
            curves.append((f"{dim}D, {cells}", np.log10(shares), errors, "o-"))
        publish("leak-off", ["Front over cell"] + [f"{share:g}" for share in shares], rows,
                [("Head in the fracture", "log10 of front over cell", "error [%]", curves)])
        self.assertLess(np.abs([row[1:] for row in rows]).max(), 5)

    def test_a_source_in_a_narrow_fracture_leaks_off_where_it_lies(self):
        case, head = leaking_fracture(2, front=0.1)
        case["fractures"][0].update(width=1e-7, source="x > 4 && x < 8 ? 2e-2 : 0")
        heads = np.sort(self.solve(on_a_grid(case)).grid("fractures")["pressure_head"].ravel())
        np.testing.assert_allclose(heads / head, [0, 0, 1], atol=0.05)

    def test_a_drained_face_gives_what_a_half_space_does(self):
        for front in (0.004, 0.05, 0.4):
            results = self.solve({
                "physics": "flow", "mesh": {"box": {"from": [0, 0], "to": [6, 6]}, "cell_size": 1},
                "rock": [{"conductivity": 1e-8 * front ** 2, "storativity": 1e-6}],
                "initial": {"pressure_head": 50}, "time": {"steps": [{"until": 100, "step": 4}]},
                "boundaries": [{"regions": ["x_min"], "pressure_head": 0}]})
            drained = 4 * results.column("balance", "outflow_x_min").sum()
            self.assertAlmostEqual(drained / (6 * 50e-6 * 2 * front / np.sqrt(np.pi)), 1,
                                   delta=0.03)
            grid = results.grid("rock")
            self.assertAlmostEqual(
                1e-6 * ((50 - grid["pressure_head"]) * grid.measures()).sum() / drained, 1,
                delta=1e-6)
            self.assertLess(grid["pressure_head"].max(), 50.05)

    def test_undrained_load(self):
        for dim, storativity, poisson, order in ((2, 1e-9, 0.25, 1), (2, 0, 0.499, 1),
                                                 (3, 0, 0.3, 1), (3, 1e-7, 0.499, 1),
                                                 (2, 0, 0.499, 2), (3, 1e-12, 0.2, 2)):
            grid = self.solve(loaded_column(dim, storativity, poisson),
                              {"solver.mechanics.order": order}).grid("rock")
            modulus = 2e10 * (1 - poisson) / (1 + poisson) / (1 - 2 * poisson)
            exact = 0.9 * 3e6 / (0.81 + storativity * modulus / WEIGHT)
            self.assertLess(relative_error(grid["pressure"], exact), 0.01)

    def test_an_undrained_footing_has_no_checkerboard(self):
        # Without a change of volume, the pressure under a strip is q θ / π, for the angle θ that
        # the strip subtends.
        case = loaded_column(2, 0, 0.25)
        case["mesh"] = {"box": {"from": [-40, -40], "to": [40, 0]},
                        "cell_size": "0.08 + 0.08 * sqrt(x^2 + y^2)"}
        case["boundaries"][1]["traction"] = [0, "t > 0 && abs(x) < 1 ? -3e6 : 0"]
        grid = self.solve(case).grid("rock")
        x, y = grid.centres[:, 0], grid.centres[:, 1]
        exact = 3e6 / 0.9 / np.pi * (np.arctan2(x + 1, -y) - np.arctan2(x - 1, -y))
        near = (y < -0.5) & (np.hypot(x, y) < 4)
        self.assertLess(relative_error(grid["pressure"][near], exact[near]), 0.1)


class DefaultMeshes(Scratch):
    def test_sneddon(self):
        for half, angle, sizes in ((1, 0, {"fracture_cell_size": 0.02}), (7, 0.5, {})):
            end = [half * np.cos(angle), half * np.sin(angle)]
            results = self.solve(crack([[-end[0], -end[1]], end], 40 * half, **sizes))
            exact = 2 * np.pi * 0.91 * 2e6 * half ** 2 / 2e10
            self.assertAlmostEqual(opened_volume(results) / exact, 1, delta=0.02)

    def test_penny(self):
        exact = 16 * 0.91 * 2e6 * 6 ** 3 / (3 * 2e10)
        case = crack(disc(6), 60, cell_size=30, fracture_cell_size=1.5)
        quadratic = self.solve(case, {"solver.mechanics.order": 2})
        self.assertAlmostEqual(opened_volume(quadratic) / exact, 1, delta=0.05)
        self.assertLess(quadratic.summary["rock_cells"], 40000)
        self.assertLess(quadratic.summary["mechanics_iterations"], 100)

    def borehole(self, mesh):
        return self.solve({"physics": "flow", "mesh": mesh, "rock": [{"conductivity": 1e-7}],
                           "boundaries": [{"pressure_head": "30 * log(sqrt(x^2 + y^2) / 0.1)"},
                                          {"regions": ["well"], "pressure_head": 0}]})

    def test_thiem(self):
        self.write("cut.geo", """SetFactory("OpenCASCADE");
            Disk(1) = {0, 0, 0, 60}; Disk(2) = {0, 0, 0, 0.1};
            BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
            Physical Curve("well") = Curve In BoundingBox{-1, -1, -1, 1, 1, 1};""")
        self.write("drawn.geo", """Point(1) = {0, 0, 0};
            For k In {0:3}
              Point(10 + k) = {0.1 * Cos(k * Pi / 2), 0.1 * Sin(k * Pi / 2), 0};
              Point(20 + k) = {60 * Cos(k * Pi / 2), 60 * Sin(k * Pi / 2), 0};
            EndFor
            For k In {0:3}
              Circle(10 + k) = {10 + k, 1, 10 + (k + 1) % 4};
              Circle(20 + k) = {20 + k, 1, 20 + (k + 1) % 4};
            EndFor
            Curve Loop(1) = {20:23}; Curve Loop(2) = {10:13}; Plane Surface(1) = {1, 2};
            Physical Curve("well") = {10:13};""")
        box = {"box": {"from": [-50, -50], "to": [50, 50]},
               "openings": [{"name": "well", "from": [0, 0], "radius": 0.1}]}
        guides = [{"region": "guide", "points": [[20 + k, 10], [22 + k, 30]]} for k in range(9)]
        for mesh in (box, {**box, "fractures": guides}, {"domain": "drawn.geo"},
                     {"domain": "cut.geo", "fractures": guides[:1]}):
            results = self.borehole(mesh)
            self.assertAlmostEqual(results.column("balance", "outflow_well")[0]
                                   / (2 * np.pi * 30e-7), 1, delta=0.02)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
