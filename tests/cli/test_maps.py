"""The units of maps, of FracMan's properties and of Gmsh's scripts."""

import unittest

import meshio
import numpy as np

import harness
from harness import Scratch, fissura

FLOW = {"physics": "flow", "rock": [{"conductivity": 1e-16}],
        "fractures": [{"regions": ["fractures"], "width": 1e-4}],
        "boundaries": [{"regions": ["x_min"], "pressure_head": 3},
                       {"name": "out", "regions": ["x_max"], "pressure_head": 0}]}
FAB = """BEGIN FORMAT\nFormat = Ascii\nLength_Unit = M\nEND FORMAT\nBEGIN PROPERTIES
Prop1 = (Real*4) "Aperture [um]"\nProp2 = (Real*4) "Transmissivity (m2/d)"\nEND PROPERTIES
BEGIN FRACTURE\n1 4 1 300 0.432\n1 0 0 1\n2 6 0 1\n3 6 4 1\n4 0 4 1\n0 0 0 1\nEND FRACTURE\n"""


def trace(x, y, size, crs=None):
    return {"type": "LineString", "coordinates": [[x, y], [x + 3 * size, y + 4 * size]],
            **({"crs": {"type": "name", "properties": {"name": crs}}} if crs else {})}


class Maps(Scratch):
    def mapped(self, content):
        self.write("map", content)
        return {**FLOW, "mesh": {"fracture_file": "map"}}

    def test_the_unit_of_a_crs(self):
        for content, metres in ((trace(990000, 200000, 100, "EPSG:2263"), 500 * 1200 / 3937),
                                (trace(2600000, 1200000, 100, "urn:ogc:def:crs:EPSG::2056"), 500)):
            results = self.solve(self.mapped(content))
            self.assertAlmostEqual(results.grid("fractures").measures().sum(), metres, places=3)

    def test_what_is_no_length_is_refused(self):
        for content, cause in ((trace(-1, -2, 1), "longitudes"),
                               (trace(7, 46, 1, "EPSG:4258"), "longitudes"),
                               (trace(1e6, 6e6, 100, "EPSG:3857"), "1.48 times"),
                               (trace(1e6, 6e6, 100, "EPSG:1"), "no known map projection"),
                               ("x0,y0,x1,y1\n-112.89,38.50,-112.87,38.51\n", "longitudes")):
            self.assert_refused(self.mapped(content), cause, "length_unit")

    def test_no_point_is_passed_over(self):
        for header in ("x0,y0,mid_x,mid_y,x1,y1", "x0,y0,kink_x,kink_y,x1,y1"):
            self.assert_refused(self.mapped(header + "\n0,0,1,5,6,8\n"), "fracture_format.columns")
        results = self.solve(self.mapped("x0,y0,mid_x,mid_y,x1,y1\n0,0,3,4,6,8\n"))
        self.assertAlmostEqual(results.grid("fractures").measures().sum(), 10)

    def test_fracmans_transmissivity(self):
        self.write("one.fab", FAB)
        case = {**FLOW, "mesh": {"box": {"from": [0, 0, 0], "to": [6, 4, 2]}, "cell_size": 2,
                                 "fracture_cell_size": 2, "fracture_file": "one.fab"}}
        for width, expected in ((1e-4, 1e-4), ({"mesh_field": "width"}, 3e-4)):
            results = self.solve(case, {"fractures.0.width": width}, ranks=2)
            np.testing.assert_allclose(results.column("balance", "outflow_out"), 5e-6 * 4 * 3 / 6,
                                       rtol=1e-6)
            np.testing.assert_allclose(results.grid("fractures")["width"], expected)

    def test_a_script_is_scaled_and_saves_nothing(self):
        self.write("saves.geo", 'Mesh 2;\nSave "mine.vtk";\nPrintf("1") > "mine.txt";\n')
        self.write("plate.geo", 'SetFactory("OpenCASCADE");\nMesh.ScalingFactor = 0.01;\n'
                   'Rectangle(1) = {0, 0, 0, 300, 200};\nInclude "saves.geo";\n')
        mine = [self.write(name, "mine") for name in ("mine.vtk", "mine.txt")]
        case = {**FLOW, "mesh": {"domain": "plate.geo", "cell_size": 0.5,
                                 "fractures": [{"points": [[1, 1], [2, 1]]}]}}
        file = self.folder / "plate.msh"
        self.assertEqual(fissura("mesh", self.case_file(case), "--output", file).returncode, 0)
        np.testing.assert_allclose(meshio.read(file).points.max(axis=0), [3, 2, 0])
        self.assertAlmostEqual(self.solve(case).grid("fractures").measures().sum(), 1)
        self.assertEqual([path.read_text() for path in mine], ["mine", "mine"])


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
