"""Case files in their ordinary spellings give one result; wrong ones name their fault."""

import json
import resource
import unittest

import jsonschema
import numpy as np
import yaml

from cli.samples import COUPLED
import harness
from harness import ROOT, Scratch, fissura


class Spellings(Scratch):
    def test_all_give_the_same_probes(self):
        expected = self.solve(COUPLED).column("probes", "pressure_head")
        respelled = (COUPLED.replace("1 GPa", "1000\u00a0MPa").replace("0.2 mm", "200 µm")
                     .replace("-0.2 MPa", "\u22122 bar").replace("1e-8", "0.864 mm/d")
                     .replace("young_modulus: 1e5", "joint_stiffness: 0.5GPa/m")
                     .replace("1e-5", "1E-05 1/m").replace("20 min", "'3600 / 3'")
                     .replace("pressure_head: 5", "pressure: 49.05 kPa")
                     .replace("regions: [rock]", "<<: {regions: r*k, poisson_ratio: 0.1}"))
        for text in (respelled, "\ufeff" + COUPLED.replace("\n", "\r\n"), COUPLED.encode("utf-16"),
                     COUPLED.replace("\n", "\r"), ("# größe\n" + COUPLED).encode("cp1252"),
                     COUPLED.replace(" ", "\u00a0"), json.dumps(yaml.safe_load(COUPLED))):
            np.testing.assert_allclose(self.solve(text).column("probes", "pressure_head"), expected,
                                       rtol=1e-5)

    def test_without_time_the_flow_is_steady(self):
        results = self.solve(COUPLED[:COUPLED.index("time:")], {"fractures": []})
        rock = results.grid("rock")
        np.testing.assert_allclose(rock["pressure_head"], 5 / 4 * rock.centres[:, 0], atol=1e-7)
        self.assertIn("'fractures' is not listed", results.summary["notes"][1])

    def test_a_later_entry_wins_for_the_keys_it_sets(self):
        results = self.solve(COUPLED, {"fractures.1": {"where": "x > 3", "conductivity": 7}})
        fractures = results.grid("fractures")
        cubic = 9810 / 12e-3 * fractures["aperture"] ** 2
        np.testing.assert_allclose(fractures["conductivity"],
                                   np.where(fractures.centres[:, 0] > 3, 7, cubic))


class Faults(Scratch):
    def test_wrong_text(self):
        for old, new, causes in (
                ("poisson_ratio", "poison_ratio", ["case.yaml:9", "Did you mean 'poisson_ratio'"]),
                ("[y_min]", "[ymin]", ["case.yaml:19", "Did you mean 'y_min'", "'x_max' (1D)"]),
                ("ratio: 0.25", "ratio: 0.5", ["case.yaml:9", "'rock'", "below 0.5"]),
                ("1 GPa", "-1 GPa", ["case.yaml:8", "must be positive"]),
                ("2e-5", "3e-4", ["case.yaml:15", "must not exceed the width"]),
                ("1 GPa", "1 mm", ["case.yaml:8", "wrong kind", "Pa"]),
                ("1 GPa", "1 gpa", ["'gpa' is unknown", "GPa"]),
                ("1e-8", "sqrt(x - 2)", ["case.yaml:10", "NaN"]),
                ("ratio: 0.25", "ratio: 0,25", ["case.yaml:9", "decimals with a point"]),
                ("[1.2, 3.1]", "[5, 3.1]", ["case.yaml:27", "probe 'a' lies outside"]),
                ("[3.2, 2]", "[3.2, 3]", ["probe 'b' lies on no fracture"]),
                ("displacement: [0, 0]", "normal_displacement: 0",
                 ["free to move: translation along x."]),
                ("displacement: [0, 0]", "outflow: 0",
                 ["translation along x, translation along y, rotation about z"]),
                ("displacement: [0, 0]", "displacement: [0, free]",
                 ["translation along y, rotation about z"]),
                ("    young_modulus: 1 GPa\n", "", ["'rock' has no young_modulus"]),
                ("    storativity", "    conductivity: 1\n    storativity", ["given twice"]),
                ("    storativity", "    permeability: 1\n    storativity", ["only one of"]),
                ("regions: [x_min]", "where: x = 0", ["Compare with '=='"]),
                ("regions: [x_min]", "where: x < -1", ["boundaries.2 selects no outer face"]),
                ("regions: [x_min]", "where: 1 < y < 2", ["with '&&'"]),
                ("[x_min]", "[x_min, fractures]", ["'fractures' has no outer face"]),
                ("[0, -0.2 MPa]", "[0, 0, -0.2 MPa]", ["out of the mesh's plane"]),
                ("0.2 mm", "2e-4 * (1 + t)", ["cannot depend on time"]),
                ("format: 1", "format: 2", ["later release"]),
                ("step: 20 min}]", "step: 20 min}", ["not valid YAML"]),
                ("step: 20 min", "step: 1e-9", ["Is a unit missing?"])):
            with self.subTest(causes[-1]):
                self.assertIn(old, COUPLED)
                self.assert_refused(COUPLED.replace(old, new), *causes, ranks=2)

    def test_steady_flow_without_a_head(self):
        self.assert_refused(COUPLED, "Steady flow needs a head", "Give 'pressure_head'", ranks=2,
                            settings={"initial.pressure_head": "steady",
                                      "boundaries": [{"displacement": 0}]})

    def test_command_line(self):
        case = self.case_file(COUPLED)
        for arguments, cause in ((["run", "absent.yaml"], "absent.yaml"), (["walk"], "'walk'"),
                                 (["run", case, "--outptu", "x"], "--outptu"),
                                 (["check", case, "--set", "rock.5.source=1"], "list of 1"),
                                 (["check", case, "--set", "solver.flw.x=1"], "mean 'flow'"),
                                 (["mesh", case], "--output")):
            self.assert_fails(fissura(*arguments), 2, cause)

    def test_limits_hold_under_a_memory_cap(self):
        def cap_memory():
            resource.setrlimit(resource.RLIMIT_DATA, (2 ** 30, 2 ** 30))

        laughs = "a0: &a0 [x, x]\n" + "".join(
            f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 9)}]\n" for i in range(12))
        for text in (laughs, "a: &a [*a]", "a: " + "[" * 500000, "#" * 2 ** 20 + "\n" + COUPLED,
                     COUPLED.replace("[8, 8]", "[100000, 100000]")):
            self.assert_refused(text, "limit", preexec_fn=cap_memory)


class Reference(unittest.TestCase):
    def test_the_docs_are_current(self):
        self.assertEqual(fissura("reference").stdout, (ROOT / "doc/case-keys.md").read_text())
        self.assertEqual(fissura("schema").stdout, (ROOT / "doc/case.schema.json").read_text())

    def test_the_schema_takes_the_examples_and_no_unknown_key(self):
        validator = jsonschema.Draft7Validator(json.loads(fissura("schema").stdout))
        for path in ROOT.glob("examples/*/*.yaml"):
            if path.parent.name != "custom_law":  # its program registers keys of its own
                validator.validate(yaml.safe_load(path.read_text()))
        self.assertFalse(validator.is_valid(yaml.safe_load(COUPLED.replace("width", "widht"))))


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
