"""The community benchmarks of Flemisch et al. (2018) and Berre et al. (2021)."""

import subprocess
import unittest

import numpy as np

import harness
from harness import Scratch, reference_folder
from verification.page import publish

DATA = reference_folder()


def read_curve(path, columns=(0, 1), skip=0):
    lines = path.read_text().upper().replace("D", "E").splitlines()[skip:]
    rows = [[float(line.split(",")[column] or "nan") for column in columns] for line in lines]
    return np.array([row for row in rows if np.isfinite(row).all()]).T


def distance(curve, reference, n_means=200):
    """The relative L2 difference at 200 evenly spaced points, or of so many means of them."""
    s = np.linspace(reference[0].min(), reference[0].max(), 200)
    values, expected = (np.interp(s, *c).reshape(n_means, -1).mean(1) for c in (curve, reference))
    return np.linalg.norm(values - expected) / np.linalg.norm(expected)


def line(name, start, end, medium="rock"):
    return {"name": name, "from": start, "to": end, "points": 2000, "in": medium}


def curve_of(results, name, column="pressure_head"):
    return np.array([results.column("lines", key, line=name) for key in ("distance", column)])


def patch(axis, at, first, second):
    """A rectangle normal to an axis. No material lists it, so it only shapes the mesh."""
    corners = [[first[i], second[j]] for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))]
    return {"region": "guides", "points": [c[:axis] + [at] + c[axis:] for c in corners]}


def flow_case(mesh, rock, fracture, boundaries, lines):
    return {"mesh": mesh, "physics": "flow", "rock": [rock],
            "fractures": [{"regions": ["fractures"], **fracture}], "boundaries": boundaries,
            "output": {"times": [0], "lines": lines}}


def panel(title, ours, reference, *others):
    return (title, "distance along the line", "head or pressure",
            [("reference", *reference, "k-"), ("Fissura", *ours, "-"), *others])


class Flemisch(Scratch):
    def test_both_networks(self):
        rows, panels = [], []

        def compare(label, results, ours, reference):
            rows.append([label, results.summary["rock_cells"], 100 * distance(ours, reference),
                         100 * distance(ours, reference, 10)])
            if "x =" not in label:
                panels.append(panel(label, ours, reference))

        segments = [[0, .5, 1, .5], [.5, 0, .5, 1], [.5, .75, 1, .75], [.75, .5, .75, 1],
                    [.5, .625, .75, .625], [.625, .5, .625, .75]]
        for conductivity, lines in (
                (1e4, {"conductive_y_eq_0.7": line("conductive, y = 0.7", [0, .7], [1, .7]),
                       "conductive_x_eq_0.5": line("conductive, x = 0.5", [.5, 0], [.5, 1],
                                                   "fracture")}),
                (1e-4, {"blocking_0_0.1_to_0.9_1": line("blocking", [0, .1], [.9, 1])})):
            results = self.solve(flow_case(
                {"box": {"from": [0, 0], "to": [1, 1]}, "cell_size": 0.02,
                 "fractures": [{"points": [s[:2], s[2:]]} for s in segments]},
                {"conductivity": 1}, {"width": 1e-4, "conductivity": conductivity},
                [{"regions": ["x_min"], "outflow": -1}, {"regions": ["x_max"], "pressure_head": 1}],
                list(lines.values())))
            for file, sampled in lines.items():
                reference = read_curve(DATA / f"flemisch2d_regular/mfd_geiger_{file}.csv", (5, 0),
                                       1)
                compare("Regular, " + sampled["name"], results, curve_of(results, sampled["name"]),
                        reference)

        folder = DATA / "flemisch2d_realistic"
        results = self.solve(flow_case(
            {"box": {"from": [0, 0], "to": [700, 600]}, "cell_size": 9,
             "fracture_file": str(folder / "network.csv")},
            {"permeability": 1e-14}, {"width": 1e-2, "permeability": 1e-8},
            [{"regions": ["x_min"], "pressure": 1013250}, {"regions": ["x_max"], "pressure": 0}],
            [line("y500", [0, 500], [700, 500]), line("x625", [625, 0], [625, 600])]))
        for name in ("y500", "x625"):
            compare(f"Outcrop, {name[0]} = {name[1:]}", results,
                    curve_of(results, name, "pressure"),
                    read_curve(folder / f"mortardfm_real_{name}.csv", (2, 0), 1))
        publish("flemisch", ["Line", "Triangles", "Pointwise [%]", "Of means [%]"], rows, panels)
        self.assertLess(max(row[2] for row in rows[:3]), 2)
        # The outcrop's reference is constant on coarse cells, and jumps by several per cent.
        self.assertLess(max(row[3] for row in rows), 2)


def single_case(size):
    plane = {"points": [[0, 0, 80], [100, 0, 20], [100, 100, 20], [0, 100, 80]]}
    return flow_case(
        {"box": {"from": [0, 0, 0], "to": [100, 100, 100]}, "cell_size": size,
         "fractures": [plane, patch(2, 10, (0, 100), (0, 100)), patch(0, 0, (0, 100), (90, 100))]},
        {"conductivity": "z < 10 ? 1e-5 : 1e-6"}, {"width": 1e-2, "conductivity": 0.1},
        [{"where": "x < 1e-6 && z > 90", "pressure_head": 4},
         {"name": "out", "where": "y < 1e-6 && z < 10", "pressure_head": 1}],
        [line("diagonal", [0, 100, 100], [100, 0, 0])])


def regular_case(size, conductivity):
    guides = [patch(axis, at, span, span) for axis in range(3)
              for at, span in ((0, (0, 0.25)), (1, (0.875, 1)))]
    is_tight = ("(x > .5 && y < .5) || (x > .75 && y > .5 && y < .75 && z > .5) || "
                "(x > .625 && x < .75 && y > .5 && y < .625 && z > .5 && z < .75)")
    return flow_case(
        {"fracture_file": str(DATA / "berre3d_case2_regular/fracture_network.csv"),
         "fractures": guides, "cell_size": size},
        {"conductivity": f"{is_tight} ? 0.1 : 1"}, {"width": 1e-4, "conductivity": conductivity},
        [{"where": "max(x, y, z) < 0.25", "outflow": -1},
         {"where": "min(x, y, z) > 0.875", "pressure_head": 1}],
        [line("diagonal", [0, 0, 0], [1, 1, 1])])


class Berre(Scratch):
    def compare(self, label, results, name, folder, reference_file, published_file, sizes_file,
                row):
        ours = curve_of(results, name)
        reference = read_curve(folder / "results/USTUTT/MPFA" / reference_file)
        published = read_curve(folder / "results/UiB/RT0" / published_file)
        their_cells = int(read_curve(folder / "results/UiB/RT0" / sizes_file, (3,))[0, row])
        errors = distance(ours, reference), distance(published, reference)
        self.rows.append([label, results.summary["rock_cells"], 100 * errors[0], their_cells,
                          100 * errors[1], errors[0] / errors[1]])
        self.panels[label] = panel(label, ours, reference, ("published RT0", *published, ":"))

    def single(self):
        for level, size in ((1, 8.2), (2, 3.6)):
            results = self.solve(single_case(size))
            self.compare("Case 1", results, "diagonal", DATA / "berre3d_case1_single",
                         "dol_refinement_5.csv", f"dol_refinement_{level}.csv", "results.csv",
                         level)

    def regular(self):
        folder = DATA / "berre3d_case2_regular"
        for index, (label, conductivity) in enumerate((("conductive", 1e4), ("blocking", 1e-4))):
            results = self.solve(regular_case(0.056, conductivity))
            self.compare(f"Case 2, {label}", results, "diagonal", folder,
                         f"dol_cond_{index}_refinement_4.csv", f"dol_cond_{index}_refinement_2.csv",
                         f"results_cond_{index}.csv", 2)

    def field(self):
        folder = DATA / "berre3d_case4_field"
        guides = [patch(1, 1500, (-500, -200), (300, 500)),
                  patch(0, -500, (1200, 1500), (300, 500)),
                  patch(0, -500, (100, 400), (-100, 100)), patch(0, 350, (100, 400), (-100, 100))]
        results = self.solve(flow_case(
            {"box": {"from": [-500, 100, -100], "to": [350, 1500, 500]}, "fractures": guides,
             "fracture_file": str(folder / "fracture_network.csv"),
             # The reference is not converged, and its cells are twice as large at the outlets.
             "cell_size": "23.7 * (2 - min(1, sqrt(min(x + 500, 350 - x)^2 + max(0, y - 400)^2"
                          "+ max(0, z - 100)^2) / 250))"},
            {"conductivity": 1}, {"width": 1e-2, "conductivity": 1e4},
            [{"regions": ["y_max", "x_min"], "where": "x < -200 && y > 1200 && z > 300",
              "outflow": -1},
             {"regions": ["x_min", "x_max"], "where": "y < 400 && z < 100", "pressure_head": 0},
             {"in": "fracture", "outflow": 0}],
            [line("0", [350, 100, -100], [-500, 1500, 500]),
             line("1", [-500, 100, -100], [350, 1500, 500])]))
        for name in "01":
            file = f"dol_line_{name}.csv"
            self.compare(f"Case 4, line {name}", results, name, folder, file, file, "results.csv",
                         0)

    def test_cases(self):
        self.rows, self.panels = [], {}
        for case in (self.single, self.regular, self.field):
            with self.subTest(case.__name__):
                case()
        publish("berre", ["Line", "Tetrahedra", "Difference [%]", "Published RT0: tetrahedra",
                          "Its difference [%]", "Ratio"], self.rows, list(self.panels.values())[:4])
        for _, cells, _, their_cells, _, ratio in self.rows:
            self.assertLess(cells, 1.1 * their_cells)
            self.assertLess(ratio, 1.2)


class BerreTracer(Scratch):
    # One figure of a further participant in Berre et al. (2021), as (curve, time, value): Bergen's
    # TPFA in the lower layer and the outflux, and else Nice and Geneva's continuous VAG.
    FURTHER = {"Case 1, lower layer": (0, 9e8, 93.19), "Case 1, fracture": (0, 1e8, 0.31474),
               "Case 1, outflux": (0, 9e8, 7.831e-7), "Case 2, conductive": (0, 0.075, 0.79447),
               "Case 2, blocking": (3, 0.175, 0.17774)}

    def on_published_mesh(self, case, geometry, scale):
        mesh = self.folder / "published.msh"
        # Gmsh 4.8 crashes on the files' own choice of algorithm.
        script = self.write("published.geo", f'Include "{DATA / geometry}";\nMesh.Algorithm = 6;\n')
        subprocess.run(["gmsh", "-3", "-v", "0", "-clscale", str(scale), "-o", mesh, script],
                       check=True)
        case["fractures"][0]["regions"] = ["FRACTURE_*"]
        return {**case, "mesh": str(mesh)}

    def carry(self, case, porosities, inlet, end):
        """In 100 steps, with fields at every tenth."""
        case["rock"][0]["porosity"], case["fractures"][0]["porosity"] = porosities
        case["boundaries"][0]["concentration"] = inlet
        # The published schemes are upwind, and on these meshes that rules their curves.
        return self.solve({**case, "initial": {"concentration": 0},
                           "solver": {"transport": {"advection": "upwind"}},
                           "time": {"steps": [{"until": end, "step": end / 100}]},
                           "output": {"times": [end * k / 10 for k in range(1, 11)]}})

    def compare(self, label, results, ours, folder, file, columns):
        """Curves are by quantity and time. The spread is the largest distance of two published."""
        published = [read_curve(DATA / folder / "results" / group / file, (0, *columns))
                     for group in ("USTUTT/MPFA", "UiB/MPFA", "UiB/RT0")]
        # Bergen's files lack the last step, or repeat the one before.
        times, ours = published[0][0, -1] * np.arange(1, 10) / 10, ours[:, :-1]
        curves = np.array([[np.interp(times, table[0], row) for row in table[1:]]
                           for table in published])
        scale = np.linalg.norm(curves[0])
        spread = max(np.linalg.norm(a - b) for a in curves for b in curves) / scale
        curve, time, further = self.FURTHER[label]
        at_that_point = curves[:, curve, np.abs(times - time).argmin()]
        outside = [np.abs(values - np.clip(values, band.min(0), band.max(0))).max() / curves.max()
                   for values, band in ((ours, curves), (further, at_that_point))]
        self.rows.append([label, results.summary["rock_cells"], 100 * spread,
                          100 * np.linalg.norm(ours - curves[2]) / scale, *100 * np.array(outside)])
        self.panels[label] = (label, "time [s]", "", [
            *((name, times, curve[-1], ":") for name, curve
              in zip(("Stuttgart MPFA", "Bergen MPFA", "Bergen RT0"), curves)),
            ("Fissura", times, ours[-1], "k-")])

    def test_curves(self):
        self.rows, self.panels = [], {}
        results = self.carry(single_case(8), ("z < 10 ? 0.25 : 0.2", 0.4), 0.01, 1e9)
        rock, joint = ([results.grid(series, k) for k in range(-10, 0)]
                       for series in ("rock", "fractures"))
        lower = rock[0].measures() * (rock[0].centres[:, 2] < 10)
        for column, (name, curve) in enumerate({
                "lower layer": [0.25 * lower @ grid["concentration"] for grid in rock],
                "fracture": [0.4e-2 * grid.measures() @ grid["concentration"] for grid in joint],
                "outflux": results.column("tracer_balance", "outflow_out")[-91::10]}.items()):
            self.compare(f"Case 1, {name}", results, np.array([curve]), "berre3d_case1_single",
                         "dot_refinement_1.csv", [column + 1])
        for index, (name, conductivity, porosity) in enumerate((("conductive", 1e4, 0.9),
                                                                ("blocking", 1e-4, 0.01))):
            case = self.on_published_mesh(regular_case(0, conductivity),
                                          "berre3d_case2_regular/gmsh.geo", 0.5)
            results = self.carry(case, (0.1, porosity), 1, 0.25)
            rock = [results.grid("rock", k) for k in range(-10, 0)]
            octant = (rock[0].centres > 0.5) @ [1, 2, 4]
            means = [[np.average(grid["concentration"], weights=grid.measures() * (octant == k))
                      for grid in rock] for k in range(7)]
            self.compare(f"Case 2, {name}", results, np.array(means), "berre3d_case2_regular",
                         f"dot_cond_{index}.csv", range(1, 8))
        publish("berre-tracer", ["Curve", "Tetrahedra", "Published spread [%]",
                                 "From the published RT0 [%]", "Outside the band [%]",
                                 "A further participant [%]"], self.rows,
                list(self.panels.values())[2:])
        for label, _, spread, from_rt0, outside, further in self.rows:
            self.assertLess(from_rt0, spread, label)
            self.assertLess(outside, further, label)


class NetworkFiles(Scratch):
    def test_networks_mesh_from_their_files_alone(self):
        for file, n_fractures in (("berre3d_case4_field/fracture_network.csv", 52),
                                  ("flemisch2d_realistic/network.csv", 63)):
            results = self.solve(flow_case(
                {"fracture_file": str(DATA / file)}, {"conductivity": 1},
                {"width": "1", "normal_conductivity": {"mesh_field": "fracture_id"},
                 "conductivity": {"mesh_field": "fracture_id"}},
                [{"regions": ["x_min"], "pressure_head": 0}], []))
            self.assertEqual(set(results.grid("fractures")["conductivity"]),
                             set(range(1, n_fractures + 1)))


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
