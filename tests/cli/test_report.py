"""report.html, as headless Chromium shows it."""

import re
import shutil
import subprocess
import sys
import time
import unittest

import numpy as np

from cli.samples import COUPLED
import harness
from harness import ROOT, SKIPPED, Results, Scratch, command, fissura, overrides

try:
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service
except ImportError:
    webdriver = None

WEIGHT = 9810  # of water [Pa/m]
UNITS = {"Pa": 1, "kPa": 1e3, "MPa": 1e6, "µm": 1e-6, "mm": 1e-3, "m": 1, "s": 1, "min": 60,
         "h": 3600, "d": 86400, "ml/d": 1e-6 / 86400, "l/d": 1e-3 / 86400, "l/min": 1e-3 / 60,
         "l/s": 1e-3, "m³/s": 1, "°C": 1, "": 1}

# The head falls linearly from 8 m to 0, in the rock and along the fracture.
CHANNEL = {"mesh": {"box": {"from": [0, 0, 0], "to": [4, 2, 2]}, "cells": [8, 4, 4],
                    "fractures": [{"points": [[0, 0, 1.5], [4, 0, 1.5], [4, 2, 1.5],
                                              [0, 2, 1.5]]}]},
           "physics": "flow", "rock": [{"conductivity": 1e-5}],
           "fractures": [{"regions": ["fractures"], "width": 1e-3, "conductivity": 1e-2}],
           "boundaries": [{"name": "in", "regions": ["x_min"], "pressure_head": 8},
                          {"name": "out", "regions": ["x_max"], "pressure_head": 0}],
           "output": {"probes": [{"name": "middle", "at": [2.1, 0.8, 0.9]}]}}
PLATE = {**CHANNEL, "mesh": {"box": {"from": [0, 0], "to": [4, 2]}, "cells": [8, 4]},
         "fractures": [], "output": {}}

# A load that rises and falls again compresses a column by 1 MPa · 2 m / 1 GPa = 2 mm at 137 s.
COLUMN = {"mesh": {"box": {"from": [0, 0], "to": [1, 2]}, "cells": [2, 4]}, "physics": "mechanics",
          "rock": [{"young_modulus": 1e9, "poisson_ratio": 0}],
          "boundaries": [{"regions": ["y_min"], "displacement": [0, 0]},
                         {"regions": ["y_max"], "traction": [0, "-1e6 * min(t / 137, 137 / t)"]}],
          "time": {"steps": [{"until": 274, "step": 1}]}, "solver": {"mechanics": {"order": 2}},
          "output": {"times": [], "fields": ["region"]}}

FIND_PANEL = "const panel = pictures.panels.find(p => p.title === arguments[0]);"


def in_si(text):
    number, _, unit = text.removesuffix(" per m").partition(" ")
    return float(number) * UNITS[unit]


class Browser(Scratch):
    @classmethod
    def setUpClass(cls):
        options = webdriver.ChromeOptions()
        for flag in ("--headless=new", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
                     "--disable-background-networking", "--window-size=1440,1000"):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
        cls.browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")),
                                       options=options)
        cls.addClassCleanup(cls.browser.quit)

    def tearDown(self):
        self.assertEqual(self.browser.get_log("browser"), [])

    def js(self, script, *arguments):
        return self.browser.execute_script(script, *arguments)

    def open(self, results):
        self.browser.get((results.folder / "report.html").as_uri())
        self.assertEqual(self.js("return performance.getEntriesByType('resource').length"), 0)
        return results

    def texts(self, selector):
        return self.js("return [...document.querySelectorAll(arguments[0])]"
                       ".map(e => e.textContent)", selector)

    def outcome(self):
        rows = self.js("return [...document.querySelectorAll('#outcome tr')]"
                       ".map(row => [...row.cells].map(cell => cell.textContent))")
        return {row[0]: dict(zip(rows[0][1:], row[1:])) for row in rows[1:]}

    def assert_reads(self, text, value):
        self.assertAlmostEqual(in_si(text), value, delta=6e-3 * abs(value), msg=text)

    def titles(self):
        return self.js("return pictures.panels.map(panel => panel.title)")

    def await_drawing(self):
        self.browser.execute_async_script("requestAnimationFrame(arguments[0])")

    def choose(self, control, value):
        self.js("const control = document.getElementById(arguments[0]);"
                "control[control.type === 'range' ? 'value' : 'selectedIndex'] = arguments[1];"
                "for (const type of ['input', 'change']) control.dispatchEvent(new Event(type));",
                control, value)
        self.await_drawing()

    def look_at(self, title, point):
        """What the pointer reads at a point of the model, and the colour there."""
        text, colour = self.js(FIND_PANEL + """
            const [x, y] = panel.camera.project(minus(arguments[1], pictures.model.middle));
            panel.read(x, y);
            return [panel.readout.textContent,
                    [...panel.context.getImageData(x * PIXEL_RATIO, y * PIXEL_RATIO, 1, 1).data]];
            """, title, [*point, 0][:3])
        return text.partition(" at (")[0], colour[:3]

    def coloured_share(self, title):
        """Axes and labels are grey, so a picture without its cells has none."""
        return self.js(FIND_PANEL + """
            const {width, height} = panel.canvas;
            const {data} = panel.context.getImageData(0, 0, width, height);
            let n = 0;
            for (let i = 0; i < data.length; i += 4)
              n += Math.max(Math.abs(data[i] - data[i + 1]), Math.abs(data[i] - data[i + 2])) > 30;
            return 4 * n / data.length;""", title)

    def curve(self, title, index=0):
        heading, numbers = self.js("""
            const figure = [...document.querySelectorAll('figure.chart')].find(
              f => f.firstChild.textContent.startsWith(arguments[0] + ' ['));
            return [figure.firstChild.textContent, JSON.parse(figure.dataset.points)];""", title)
        unit = re.search(r"\[(.*)\]", heading)[1]
        return np.array(numbers[index][1::2], dtype=float) * in_si("1 " + unit)

    def assert_curves_are_drawn(self):
        counts = self.js("""
            return [...document.querySelectorAll('#curves .plot canvas')].map(canvas => {
              const {width, height} = canvas;
              const {data} = canvas.getContext('2d').getImageData(0, 0, width, height);
              return data.filter((r, i) => i % 4 === 0 && Math.abs(r - data[i + 2]) > 90).length;
            });""")
        self.assertTrue(counts)
        self.assertGreater(min(counts), 10)

    def run_into(self, case, settings, *flags, ranks=1):
        return fissura("run", self.case_file(case), "--output", self.folder / "out", "--quiet",
                       *flags, *overrides(settings), ranks=ranks)


class Report(Browser):
    def test_a_plane_run_agrees_with_its_files(self):
        results = self.open(self.solve(COUPLED, {
            "output.every": 1, "boundaries.1.traction": ["2e4 * sin(t / 1000)", -2e5]}))
        self.assertEqual(self.texts("h2"), ["Pictures", "Curves", "Set-up", "Solver"])
        self.assertEqual(self.titles(),
                         ["Geometry", "Pressure", "Displacement", "Aperture", "Slip"])
        for title in self.titles():
            self.assertGreater(self.coloured_share(title), 1e-3, title)
        rocks = [results.grid("rock", i) for i in range(5)]
        cracks = [results.grid("fractures", i) for i in range(5)]
        outcome = self.outcome()
        for row, values in {
                "Highest pressure": [max(a["pressure"].max(), b["pressure"].max())
                                     for a, b in zip(rocks, cracks)],
                "Largest displacement": [np.linalg.norm(a.point_data["displacement"], axis=1).max()
                                         for a in rocks],
                "Largest slip": [np.linalg.norm(b["slip"], axis=1).max() for b in cracks],
                "Inflow from x_max to the rock": -results.column("balance",
                                                                 "outflow_x_max")}.items():
            self.assert_reads(outcome[row]["Peak"], max(values))
            self.assert_reads(outcome[row]["Final"], values[-1])

        for shot in (2, 4):
            self.choose("slider", shot)
            rock, crack = rocks[shot], cracks[shot]
            for cell in (rock["pressure"].argmax(), 40):
                self.assert_reads(self.look_at("Pressure", rock.centres[cell])[0],
                                  rock["pressure"][cell])
            self.assert_reads(self.look_at("Aperture", crack.centres[1])[0], crack["aperture"][1])
            self.assert_reads(self.look_at("Slip", crack.centres[3])[0],
                              np.linalg.norm(crack["slip"][3]))
        self.assertEqual(self.texts("#time"), ["t = 60 min (step 4)"])
        self.assertEqual(self.look_at("Geometry", [4, 1])[0], "x_max: head")

        np.testing.assert_allclose(self.curve("pressure head", 1),
                                   results.column("probes", "pressure_head", probe="b"), rtol=1e-6)
        np.testing.assert_allclose(
            self.curve("across: pressure head", 4),
            results.column("lines", "pressure_head", time=3600), rtol=1e-6)
        self.assert_curves_are_drawn()
        picture = "return document.querySelector('.in-time canvas').toDataURL()"
        linear = self.js(picture)
        self.js("document.getElementById('logarithmicTime').click()")
        self.assertNotEqual(self.js(picture), linear)
        self.assert_curves_are_drawn()

        self.js("window.Chart = undefined; curveFigures.forEach(figure => figure.draw())")
        self.assert_curves_are_drawn()

    def test_steady_flow_in_3d_on_two_ranks(self):
        self.open(self.solve(CHANNEL, ranks=2))
        flow = (1e-5 * 4 + 1e-2 * 1e-3 * 2) * 8 / 4
        for row in ("Inflow to out from the rock", "Total flow into the rock"):
            self.assert_reads(self.outcome()[row]["Value"], flow)
        self.assertEqual(self.texts("#slider"), [])
        section, fractures = "Pressure on the section", "Pressure in the fractures"
        self.assertEqual(self.titles(),
                         ["Geometry", section, fractures, "Aperture in the fractures"])
        for title in self.titles():
            self.assertGreater(self.coloured_share(title), 0.01, title)

        def assert_linear(title, y, z):
            for x in (0.3, 1.7, 3.1):  # a cell's centre is within 3/8 m of its points
                self.assertAlmostEqual(in_si(self.look_at(title, [x, y, z])[0]) / WEIGHT, 8 - 2 * x,
                                       delta=0.75)

        assert_linear(section, 0.8, 0.4)
        assert_linear(fractures, 1.2, 1.5)
        self.choose("section", 2)
        assert_linear(section, 1.7, 0.9)

        canvas = self.js(FIND_PANEL + "panel.canvas.scrollIntoView({block: 'center'});"
                         "return panel.canvas", fractures)
        before = self.js("return arguments[0].toDataURL()", canvas)
        webdriver.ActionChains(self.browser).drag_and_drop_by_offset(canvas, 120, 40).perform()
        self.await_drawing()
        self.assertNotEqual(self.js("return arguments[0].toDataURL()", canvas), before)
        assert_linear(fractures, 1.2, 1.5)

    def test_a_mesh_too_large_for_the_page_is_sampled_alike_on_any_ranks(self):
        case = {**PLATE, "rock": [{"conductivity": 1e-5, "storativity": 1e-6}],
                "gravity": {"up": [0, 0, 1]}, "time": {"steps": [{"until": 1, "step": 1}]}}
        for until, ranks in ((1, 2), (47, 1)):
            done = self.run_into(case, {"mesh.cells": [226, 113], "time.steps.0.until": until},
                                 "--resume", ranks=ranks)
            self.assertEqual(done.returncode, 0, done.stderr)
        results = self.open(Results(self.folder / "out"))
        self.assertLess((results.folder / "report.html").stat().st_size, 1e7)
        self.assertLess(self.js("return pictures.model.rock.count"), 50_000)
        self.assertGreater(results.summary["rock_cells"], 50_000)
        self.assertAlmostEqual(self.js("return pictures.model.rock.areas.reduce((a, b) => a + b)"),
                               8, delta=0.01)
        self.choose("slider", 0)
        self.assertEqual(self.texts("#time"), ["t = 0 s (step 0)"])
        for x in np.linspace(0.1, 3.9, 7):
            self.assertAlmostEqual(in_si(self.look_at("Pressure", [x, x / 2])[0]) / WEIGHT,
                                   8 - 2 * x, delta=0.1)

    def test_a_resumed_run_of_many_steps_keeps_its_peak_without_field_files(self):
        for until, ranks in ((200, 1), (274, 2)):
            done = self.run_into(COLUMN, {"time.steps.0.until": until}, "--resume", ranks=ranks)
            self.assertEqual(done.returncode, 0, done.stderr)
        self.open(Results(self.folder / "out"))
        self.assertEqual(list(self.outcome()), ["Largest displacement"])
        row = self.outcome()["Largest displacement"]
        self.assertEqual((row["Peak"], row["Final"]), ("2 mm", "1 mm"))
        self.assert_reads(row["When"], 137)
        times = self.js("return pictures.model.shots.map(shot => shot.time)")
        self.assertEqual((times[0], times[-1]), (0, 274))
        self.assertLessEqual(len(times), 48)
        self.assertLess(np.diff(times).max(), 3 * 274 / 48)
        self.choose("slider", 10)
        centre = 1.75  # of two cells, whose own centres are 1/12 m above and below
        self.assertAlmostEqual(in_si(self.look_at("Displacement", [0.1, centre])[0]) /
                               (1e-3 * times[10] / 137), centre, delta=0.09)

    def test_excavated_cells_go_and_heat_and_tracer_show(self):
        results = self.open(self.solve(PLATE, {
            "rock": [{"conductivity": 1e-5, "storativity": 1e-6, "porosity": 0.1,
                      "heat_capacity": 2e6, "thermal_conductivity": 2},
                     {"name": "pit", "excavated": "t > 1.5 && x > 3 && y > 1"}],
            "initial": {"pressure_head": 0, "temperature": 313.15, "concentration": 0.25},
            "wells": [{"name": "pump", "path": [[1.2, 0.6]], "radius": 0.01, "rate": -2e-5}],
            "time": {"steps": [{"until": 3, "step": 1}]}}))
        self.assertEqual(self.titles(), ["Geometry", "Pressure", "Temperature", "Concentration"])
        for title in self.titles():
            self.assertEqual(self.look_at(title, [3.4, 1.7]), ("", [255, 255, 255]))
        self.choose("slider", 1)
        self.assert_reads(self.look_at("Temperature", [3.4, 1.7])[0], 40)
        self.assertNotEqual(self.look_at("Pressure", [3.4, 1.7])[1], [255, 255, 255])
        outcome = self.outcome()
        self.assertEqual(outcome["Inflow to pump from the rock"]["Final"], "1.2 l/min per m")
        self.assert_reads(outcome["Lowest pressure in the well pump"]["Peak"],
                          results.column("wells", "pressure").min())
        self.assertEqual(outcome["Highest concentration"]["Peak"], "0.25")
        self.assert_reads(outcome["Inflow to pit from the rock"]["Final"],
                          results.column("balance", "outflow_pit")[-1])

    def test_failed_runs(self):
        self.assert_fails(self.run_into(COUPLED, {"rock.0.source": "1e-9 * sqrt(2000 - t)"}), 2)
        self.open(Results(self.folder / "out"))
        self.assertRegex(self.texts(".status")[0], r"(?s)failed \(bad_input\).*NaN.*t = 30 min")
        self.assertEqual(self.texts("#time"), ["t = 30 min (step 2)"])
        self.assertGreater(self.coloured_share("Pressure"), 0.1)

        self.assert_fails(self.run_into(COUPLED, {"initial": {"pressure_head": "steady"},
                                                  "solver.coupling.max_iterations": 1}), 3)
        self.open(Results(self.folder / "out"))
        self.assertRegex(self.texts(".status")[0], r"(?s)failed \(not_converged\).*no results")
        self.assertEqual((self.outcome(), self.titles()), ({}, ["Geometry"]))
        self.assertGreater(self.coloured_share("Geometry"), 1e-3)

    def test_an_interrupted_run_ends_with_its_last_step(self):
        process = subprocess.Popen(
            command("run", self.case_file(COUPLED), "--output", self.folder / "out", "--quiet",
                    *overrides({"time.steps.0.step": 0.01})), stderr=subprocess.DEVNULL)
        self.addCleanup(process.kill)
        table = self.folder / "out/balance.csv"
        while not table.exists() or table.read_text().count("\n") < 8:
            self.assertIsNone(process.poll())
            time.sleep(0.01)
        process.terminate()
        process.wait()
        results = self.open(Results(self.folder / "out"))
        self.assertIn("was interrupted", self.texts(".status")[0])
        self.assertIn(f"(step {results.summary['time_steps']})", self.texts("#time")[0])

    def test_a_run_of_release_0_1_says_what_its_peaks_leave_out(self):
        release = ROOT / "tests/release_0_1"
        shutil.copytree(release / "stored", self.folder / "out")
        self.assertEqual(self.run_into(release / "joint.yaml", {}, "--resume").returncode, 0)
        self.open(Results(self.folder / "out"))
        self.assertIn("start at t = 30 min", self.texts(".warnings")[0])

    def test_names_stay_text_and_the_outcome_needs_no_script(self):
        name = "</script><!--<script>'\"\\&amp; Žďár"
        results = self.open(self.solve(COUPLED, {
            "output.probes.0.name": name, "boundaries.3.name": name, "output.lines.0.name": name,
            "mesh.fractures.0.region": name, "fractures.0.regions": [name]}))
        self.assertIn(f"Inflow from {name} to the rock", self.outcome())
        for text in (name, name + ": head", name + " (fractures)"):
            self.assertIn(text, self.texts("figcaption span"))
        page = (results.folder / "report.html").read_text()
        self.assertRegex(page.partition("<script")[0], "(?s)The run finished.*Largest slip.*Solver")

    def test_endless_input_does_not_swell_the_page(self):
        probes = [{"name": f"{i}" + "<" * 700, "at": [i / 300, 1.1]} for i in range(1200)]
        results = self.open(self.solve({**PLATE, "output": {"probes": probes}}))
        self.assertLess((results.folder / "report.html").stat().st_size, 1.5e6)
        self.assertIn("pressure (the largest 12 of 1200) [kPa]", self.texts("h3"))


if __name__ == "__main__":
    harness.take_as_given()
    if webdriver is None or not shutil.which("chromedriver"):
        print("Skipped: this needs chromium, chromium-driver and python3-selenium.")
        sys.exit(SKIPPED)
    unittest.main()
