"""Meshes as users have them give the exact result; broken ones are refused with the cause."""

import resource
import subprocess
import unittest

import meshio
import numpy as np

from cli.samples import MESH, flow
import harness
from harness import ROOT, Scratch, fissura

CUBE = """SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 1};
Rectangle(10) = {0, 0, 0.5, 1, 1};
BooleanFragments{ Volume{1}; Delete; }{ Surface{10}; Delete; }
e = 1e-3;
Physical Volume("žula a gneiss") = Volume{:};
Physical Volume(77) = Volume{:};
Physical Surface(".left") = Surface In BoundingBox{-e, -e, -e, e, 2, 2};
Physical Surface("right") = Surface In BoundingBox{1 - e, -e, -e, 2, 2, 2};
Physical Surface(9) = Surface In BoundingBox{-e, -e, 0.5 - e, 2, 2, 0.5 + e};
Mesh.MeshSizeMax = 0.6;
"""
FRACTURE = {"width": 0.1, "conductivity": 5}


def element_data(name, lines):
    return (f'$ElementData\n1\n"{name}"\n1\n0\n3\n0\n1\n{len(lines)}\n' + "\n".join(lines)
            + "\n$EndElementData\n")


class MeshTest(Scratch):
    def assert_flow(self, case, expected):
        """The head falls evenly from 3 to 0."""
        results = self.solve(case)
        self.assertAlmostEqual(results.column("balance", "outflow_out")[0], expected, places=7)
        return results

    def gmsh(self, script, *options):
        subprocess.run(["gmsh", "-3", self.write("cube.geo", script), "-o",
                        self.folder / "mesh.msh", *options], check=True, stdout=subprocess.DEVNULL)
        return (self.folder / "mesh.msh").read_bytes()


class Accepted(MeshTest):
    def test_gmsh_formats(self):
        case = flow(rock=[{"regions": ["žula a gneiss"], "conductivity": 1},
                          {"regions": [77], "conductivity": 2}],
                    fractures=[{"regions": [9], **FRACTURE}])
        for version in ("msh22", "msh41"):
            for options in ([], ["-bin"]):
                with self.subTest(version=version, options=options):
                    content = self.gmsh(CUBE, "-format", version, *options)
                    self.assert_flow(case, 3 * 2.5)
                    if not options:
                        self.write("mesh.msh", b"\xef\xbb\xbf" + content.replace(b"\n", b"\r\n"))
                        self.assert_flow(case, 3 * 2.5)
                        self.write("mesh.msh", content.replace(b"\n", b"\r"))
                        self.assert_flow(case, 3 * 2.5)
                    self.write("mesh.msh", content[:len(content) * 2 // 3])
                    self.assert_refused(case, "mesh.msh", "export")

    def test_untidy_ids_cells_and_extras(self):
        self.write("mesh.msh", MESH[:MESH.index("$Nodes")] + """$Comments
anything
$EndComments
$Nodes
6
900 1 1 0
7 0 0 0
5000000000 0 1 0
20 1 0 0
8 5 5 5
9 6 5 5
$EndNodes
$Elements
6
61 2 2 4 1 7 5000000000 900
3 1 2 2 2 900 20
40 15 2 0 1 8
41 1 2 0 1 8 9
12 1 2 1 1 7 5000000000
60 2 4 4 1 1 2 7 20 900
$EndElements
""" + element_data("k", ["61 4", "60 4"]) + element_data("partial", ["41 1"]))
        self.assert_flow(flow(rock=[{"conductivity": {"mesh_field": "k"}}]), 12)
        self.assert_refused(flow(rock=[{"conductivity": {"mesh_field": "partial"}}]),
                            "rock.0.conductivity", "'partial' has no value")
        self.assert_refused(flow(rock=[{"conductivity": {"mesh_field": "K"}}]), "k, partial")

    def test_latin1_names(self):
        self.write("mesh.msh", MESH.replace('"rock"', '"grès"').encode("latin-1"))
        self.assert_flow(flow(rock=[{"regions": ["grès"], "conductivity": 2}]), 6)

    def test_any_coordinate_plane(self):
        for first, second in ((0, 2), (1, 2)):
            def placed(a, b):
                point = [7] * 3
                point[first], point[second] = a, b
                return point

            mesh = MESH
            for number, (a, b) in enumerate(((0, 0), (1, 0), (1, 1), (0, 1)), 1):
                mesh = mesh.replace(f"\n{number} {a} {b} 0\n",
                                    f"\n{number} " + " ".join(map(str, placed(a, b))) + "\n")
            self.write("mesh.msh", mesh)
            results = self.solve(flow(
                physics="coupled", gravity={"up": [0, 1]},
                rock=[{"conductivity": [2, 5], "young_modulus": 10, "poisson_ratio": 0,
                       "biot_coefficient": 0, "air_entry": 1e9}],
                boundaries=[{"regions": ["left"], "piezometric_head": 3, "displacement": [0, 0]},
                            {"regions": ["right"], "piezometric_head": 0, "traction": [1, 0]}],
                output={"probes": [{"name": "p", "at": placed(0.8, 0.1)}]}))
            rock = results.grid("rock")
            np.testing.assert_allclose(rock["velocity"], [6 * np.eye(3)[first]] * 2, atol=1e-8)
            np.testing.assert_allclose(rock["piezometric_head"] - rock["pressure_head"],
                                       rock.centres[:, 2])
            self.assertAlmostEqual(results.column("probes", "displacement_" + "xyz"[first])[0],
                                   0.08)

    def test_vtu_with_material_ids(self):
        points = np.array([[0, 0, 0], [1, 0, 0], [1, .5, 0], [0, .5, 0], [1, 1, 0], [0, 1, 0.]])
        mesh = meshio.Mesh(points, [("triangle", [[0, 1, 2], [0, 2, 3], [3, 2, 4], [3, 4, 5]]),
                                    ("line", [[3, 2]])],
                           cell_data={"MaterialIDs": [np.int32([0, 0, 1, 1]), np.int32([2])],
                                      "b": [np.zeros(4), np.array([0.1])]})
        case = flow(mesh="mesh.vtu", rock=[{"conductivity": 2},
                                           {"regions": [1], "conductivity": 4}],
                    fractures=[{"regions": [2], **FRACTURE, "width": {"mesh_field": "b"}}],
                    boundaries=[{"where": "x < 1e-9", "pressure_head": 3},
                                {"name": "out", "where": "x > 1 - 1e-9", "pressure_head": 0}])
        for options in ({"binary": False}, {"compression": None}, {"compression": "zlib"}):
            mesh.write(self.folder / "mesh.vtu", **options)
            self.assert_flow(case, 3 * 3.5)
        intact = {**case, "fractures": []}
        written = self.solve(intact).folder / "rock_000000.vtu"
        self.assert_flow({**intact, "mesh": str(written)}, 3 * 3)
        appended = ROOT / "tests/release_0_1/stored/rock_000000.vtu"
        # Its raw arrays are read, which show the joint's two walls.
        self.assert_refused({**intact, "mesh": str(appended)}, "duplicate nodes at (1.5, 2, 0)")
        self.write("mesh.vtu", (self.folder / "mesh.vtu").read_bytes()[:600])
        self.assert_refused(case, "mesh.vtu", "truncated")

    def test_geo_and_step_domains(self):
        self.write("cube.geo", 'SetFactory("OpenCASCADE");\nBox(1) = {6.7e6, 0, 0, 1, 1, 1};\n'
                               'Physical Volume("rock") = {1};\nPhysical Surface("left") = {1};\n'
                               'Physical Surface("right") = {2};\n')
        plane = [[6.7e6 + x, y, 0.4] for x, y in ((-1, -1), (2, -1), (2, 2), (-1, 2))]
        case = flow(mesh={"domain": "cube.geo", "cell_size": 0.5, "fractures": [{"points": plane}]},
                    fractures=[{"regions": ["fractures"], **FRACTURE}])
        coarse = self.assert_flow(case, 3 * 2.5).summary["rock_cells"]
        case["mesh"]["refine"] = [{"regions": ["left"], "cell_size": 0.1}]
        self.assertGreater(self.assert_flow(case, 3 * 2.5).summary["rock_cells"], 2 * coarse)

        # STEP files carry their unit, and Gmsh writes millimetres.
        script = 'SetFactory("OpenCASCADE");\nBox(1) = {0, 0, 0, 1000, 1000, 1000};\n'
        subprocess.run(["gmsh", "-0", self.write("mm.geo", script), "-o",
                        self.folder / "cube.step"],
                       check=True, stdout=subprocess.DEVNULL)
        case["mesh"] = {"domain": "cube.step", "cell_size": 0.5,
                        "fractures": [{"points": [[x - 6.7e6, y, z] for x, y, z in plane]}]}
        case["boundaries"][0]["regions"], case["boundaries"][1]["regions"] = ["x_min"], ["x_max"]
        self.assert_flow(case, 3 * 2.5)


class Refused(MeshTest):
    def test_broken_meshes_on_every_rank(self):
        with_fault = flow(fractures=[{"regions": ["fault"], **FRACTURE}])
        five_nodes = MESH.replace("$Nodes\n4\n", "$Nodes\n5\n5 1 1 0\n")
        for mesh, causes in (
                (MESH[:MESH.index("4 2 2 4")], ["mesh.msh:23", "truncated"]),
                (MESH.replace("3 3 1 3", "3 3 2 4"),
                 ["element 3", "'fault'", "no face of the rock"]),
                (five_nodes.replace("1 1 3 4", "1 1 5 4"),
                 ["duplicate nodes at (1, 1, 0)", "Merge"]),
                (MESH.replace("\n2 1 0 0", "\n2 0.5 0.5 0"), ["element 4", "zero volume"]),
                (MESH.replace("1 1 3 4", "1 1 3 9"), ["mesh.msh:24", "node 9"]),
                (MESH.replace("\n3 1 1 0", "\n3 1 1 1"), ["one coordinate plane"]),
                (MESH.replace("2.2 0 8", "4 0 8"), ["format 2.2 or 4.1"]),
                (MESH.replace("5 2 2 4", "5 2 2 6"), ["region '6'", "no material"])):
            with self.subTest(causes[-1]):
                self.write("mesh.msh", mesh)
                self.assert_refused(with_fault, *causes, ranks=2)

    def test_other_kinds_of_cells(self):
        self.gmsh(CUBE, "-order", "2")
        self.assert_refused(flow(), "mesh.msh:", "second-order", "order 1")
        self.write("mesh.msh", MESH.replace("5 2 2 4 1 1 3 4", "5 5 2 4 1 1 2 3 4 1 2 3 4"))
        self.assert_refused(flow(), "mesh.msh:24", "hexahedra", "recombination")

    def test_a_script_is_never_run(self):
        witness = self.folder / "witness"
        for start in ("", "$Comments\n$EndComments\n", MESH[:MESH.index("$Phys")]):
            self.write("mesh.msh", f'{start}Printf("ran") > "{witness}";\n')
            self.assert_refused(flow(), "mesh.msh")
            self.assertFalse(witness.exists())

    def test_declared_counts_allocate_nothing(self):
        def cap_memory():
            resource.setrlimit(resource.RLIMIT_DATA, (2 ** 30, 2 ** 30))

        vtu = ('<VTKFile><UnstructuredGrid><Piece NumberOfPoints="{}" NumberOfCells="1">'
               "</Piece></UnstructuredGrid></VTKFile>")
        for mesh, cause in ((MESH.replace("$Nodes\n4", "$Nodes\n199000000"), "more than the file"),
                            (MESH.replace("$Elements\n5", "$Elements\n9000000000"), "limit"),
                            (vtu.format(199000000), "damaged"), (vtu.format(10 ** 12), "limit")):
            self.write("mesh.msh", mesh)
            self.assert_refused(flow(), cause, preexec_fn=cap_memory)

    def test_check_lists_regions_and_sizes(self):
        self.write("mesh.msh", MESH)
        done = fissura("check", self.case_file(flow(fractures=[{"regions": [3], **FRACTURE}])))
        self.assertEqual(done.returncode, 0, done.stderr)
        for text in ("'fault'  1 elements", "2 rock cells, 1 fracture cells"):
            self.assertIn(text, done.stdout)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
