"""Logs in the styles of loggers and spreadsheets, each made from known times and values."""

import datetime
import random
import re
import unittest
import warnings

import numpy as np

import fissura
from harness import Scratch

BARREL, GALLON, PSI = 0.158987294928, 3.785411784e-3, 6894.757293168
RATES = {"l/s": 1e-3, "L/min": 1e-3 / 60, "m3/h": 1 / 3600, "m³/d": 1 / 86400, "m3h": 1 / 3600,
         "bpm": BARREL / 60, "BBL/D": BARREL / 86400, "gpm": GALLON / 60, "ML/d": 1e3 / 86400,
         "ml/min": 1e-6 / 60, "litres per second": 1e-3, "m3 s-1": 1, "l/s/m": 1e-3,
         "l/(min m)": 1e-3 / 60, "m2/s": 1}
TITLES = ("Rate ({})", "Q [{}]", "flow {}", "Rate, {}", "Q_{}", "Pump rate in {}")
ELAPSED = {"time (s)": 1, "Elapsed [min]": 60, "t_h": 3600, "Hours elapsed": 3600, "Minutes": 60,
           "Days since start": 86400, "time (weeks)": 604800}
DATED = ({"timestamp": "%Y-%m-%d %H:%M:%S"}, {"Date Time": "%d.%m.%Y %H:%M"},
         {"Time": "%H:%M", "Date": "%d-%b-%Y"}, {"time": "%B %d, %Y %I:%M %p"},
         {"Date (mm/dd/yy)": "%m/%d/%y", "Time": "%I:%M:%S", "AM/PM": "%p"},
         {"Year": "%Y", "Month": "%m", "Day": "%d", "Hour": "%H", "Minute": "%M"},
         {"Date": "%Y/%m/%d", "Weekday": "%a", "Time": "%H:%M"}, {"datetime": "%Y%m%d%H%M%S"})


def respelled(draw, seconds, rates):
    start = datetime.datetime(draw.randint(1990, 2040), draw.randint(1, 12), draw.randint(1, 28),
                              draw.randint(0, 23), tzinfo=datetime.timezone.utc)
    moments = [start + datetime.timedelta(seconds=int(second)) for second in seconds]
    separator = draw.choice(",;\t|")

    def numbers(values):
        return [repr(float(x)).replace(".", "," if separator == ";" else ".") for x in values]

    form = draw.choice(["elapsed", "dated", "dated", "zoned", "unix"])
    if form == "elapsed":
        title, size = draw.choice(list(ELAPSED.items()))
        columns = {title: numbers(seconds / size)}
    elif form == "dated":
        columns = {title: [moment.strftime(pattern) for moment in moments]
                   for title, pattern in draw.choice(DATED).items()}
    elif form == "zoned":
        zones = [datetime.timezone(datetime.timedelta(hours=hours)) for hours in (-7, 0, 2, 5.5)]
        pattern = draw.choice(["%Y-%m-%dT%H:%M:%S%z", "%a, %d %b %Y %H:%M:%S %z"])
        columns = {"time": [moment.astimezone(draw.choice(zones)).strftime(pattern)
                            for moment in moments]}
    else:
        columns = {"Unix time": [str(int(moment.timestamp())) for moment in moments]}
    unit, size = draw.choice(list(RATES.items()))
    has_units_row = draw.random() < 0.2
    title = "Rate" if has_units_row else draw.choice(TITLES[:2] if "(" in unit else TITLES)
    columns[title.format(unit)] = numbers(rates / size)
    for extra, cells in (("No", range(1, 9)), ("WHP (bar)", numbers(np.arange(8) + 0.25)),
                         ("Stage", ["start", "max", "total loss", "sum", "a", "b", "c", "d"])):
        if draw.random() < 0.4:
            columns[extra] = [str(cell) for cell in cells]
    names = draw.sample(list(columns), len(columns))
    rows = [[columns[name][i] for name in names] for i in range(len(seconds))]
    if form != "elapsed" and draw.random() < 0.2:
        rows.reverse()
    rows = ([["Site", "North 2"], ["Started", "2025-01-01", "09:00"], []] * draw.randint(0, 1)
            + [names] + [[unit if name == "Rate" else "-" for name in names]] * has_units_row
            + rows + [["End of data"]] * draw.randint(0, 1))
    text = draw.choice(["\n", "\r\n"]).join(
        separator.join(f'"{cell}"' if separator in cell else cell for cell in row) for row in rows)
    return text.encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]))


class Logs(Scratch):
    def setUp(self):
        super().setUp()
        warnings.simplefilter("ignore", fissura.AccuracyWarning)

    def log(self, text, name="log.csv", **keys):
        return {"table": str(self.write(name, text)), "interpolation": "step", **keys}

    def simulate(self, *wells, end=1e6, start=None):
        return fissura.Simulation({
            "mesh": {"box": {"from": [0, 0], "to": [10, 10]}, "cells": [2, 2]}, "physics": "flow",
            "rock": [{"conductivity": 1e-3}], "boundaries": [{"pressure": 0}],
            "wells": [{"name": f"w{i}", "path": [2 + 5 * i, 4], "radius": 0.1, **well}
                      for i, well in enumerate(wells)],
            "time": {"steps": [{"until": end, "step": 1e9}], **({"start": start} if start else {})}
        }).run()

    def step_ends(self, *logs, **keys):
        simulation = self.simulate(*({"rate": log} for log in logs), **keys)
        return list(simulation.wells.where(well="w0")["time"][1:])

    def test_a_respelled_log_is_the_same_table(self):
        for seed in range(200):
            draw = random.Random(seed)
            seconds = 60 * np.array([0] + sorted(draw.sample(range(1, 9000), 7)))
            rates = np.array([draw.uniform(1e-4, 1e-2) for _ in seconds])
            text = respelled(draw, seconds, rates)
            with self.subTest(seed=seed, text=text):
                wells = self.simulate({"rate": self.log(text)}).wells
                np.testing.assert_allclose(wells["time"], [*seconds, 1e6], rtol=1e-11)
                np.testing.assert_allclose(wells["rate"][1:], rates, rtol=1e-9)

    def test_times(self):
        for text, ends, keys in (
                ("time (mm:ss),rate\n00:00,1\n07:30,2\n", [450], {}),
                ("elapsed,rate\n0:10,1\n0:20,2\n0:50,0\n", [1200, 3000], {}),
                ("Time,rate\n23:00,1\n23:45,2\n0:15,0\n", [2700, 4500], {}),
                ("Date,Elapsed (h),rate\n2031-02-03,0,1\n2031-02-03,2,2\n", [7200], {}),
                ("Month,rate\n2031-01,1\n2031-02,2\n", [31 * 86400], {}),
                ("date time,rate\n20310203 0900,1\n20310203 0930,2\n", [1800], {}),
                ("Date,rate\n40000.25,1\n40000.5,2\n", [21600], {}),
                ("t,rate\n1600000000,1\n1600000030,2\n", [30], {"time_unit": "unix"}),
                ("t,rate\n31-01-02,1\n31-01-04,2\n", [172800], {"date_order": "year_first"}),
                ("Datum;Rate\n28. Februar 2024;1\n1. März 2024;2\n", [172800], {}),
                ("Elapsed Time (min)   Flow (l/s)\n0     1\n15    2\n", [900], {}),
                ("time,rate\n0,1\n5,NaN\n10,2\n15,-9999\n20,\nTotal,3\n", [10], {"gaps": "skip"})):
            with self.subTest(text):
                self.assertEqual(self.step_ends(self.log(text, **keys), end=3e6)[:-1], ends)

    def test_units(self):
        for key, text, keys, expected in (
                ("pressure", "time,WHP psig\n0,30\n", {}, 30 * PSI),
                ("pressure", "time,p (bara)\n0,3\n", {}, 3e5 - 101325),
                ("pressure", "Unit: kPa\ntime,Value\n0,30\n", {}, 3e4),
                ("pressure", "time,tag,value,unit\n0,PT1,3,MPa\n", {}, 3e6),
                ("rate", "time,Q (1000 m3/d)\n0,8.64\n", {"unit": "1000 m3/d"}, 0.1),
                ("pressure", "time,P bar(a)\n0,3\n5,\n", {}, 3e5 - 101325),
                ("rate", "time,Extraction (l/s)\n0,2\n", {"unit": "-1 l/s"}, -2e-3),
                ("rate", "time,rate\n0,3 gpm\n", {}, 3 * GALLON / 60)):
            with self.subTest(text):
                wells = self.simulate({key: self.log(text, **keys)}).wells
                self.assertAlmostEqual(wells[key][-1] / expected, 1, places=9)

    def test_temperatures(self):
        for title, value in (("temp_C", 35), ("T (°F)", 95), ("Temperature, deg C", 35)):
            log = self.log(f"time;{title}\n0;{value}\n")
            simulation = fissura.Simulation({
                "mesh": {"box": {"from": [0, 0], "to": [1, 1]}, "cells": [1, 1]}, "physics": "flow",
                "rock": [{"conductivity": 1e-9, "heat_capacity": 2e6, "thermal_conductivity": 2}],
                "initial": {"temperature": 280},
                "boundaries": [{"pressure": 0, "temperature": log}]})
            np.testing.assert_allclose(simulation.rock["temperature"], 308.15)

    def test_what_is_not_stated_is_refused(self):
        for text, cause in (
                ("time,Q_acft\n0,1\n", r"1: .*'acft'.*rate\.unit"),
                ("time,rate (l/s) x1000\n0,1\n", r"'x1000'.*rate\.unit"),
                ("time,rate m3/month\n0,1\n", r"1: .*rate\.unit"),
                ("TIME,RATE (ML/MIN)\n0,1\n", r"ML/MIN.*rate\.unit"),
                ("time,rate\ns,blip\n0,1\n", r"'blip'.*rate\.unit"),
                ("Rates in gpm\ntime,rate\n0,1\n", r"1: .*gpm.*rate\.unit"),
                ("time fortnights,rate\n0,1\n2,0\n", r"'fortnights'.*rate\.time_unit"),
                ("time,Q (Mm3/d)\n0,1\n", r"Mm3.*rate\.unit"),
                ("time,Rate gpm (UK)\n0,1\n", r"imperial.*rate\.unit"),
                ("Scale: 0.1\ntime,rate (l/s)\n0,1\n", r"1: .*rate\.unit"),
                ("Time,rate\n0930,1\n1030,2\n", "time of day"),
                ("time,rate (l/s)\n0,off\n10,5\n", r"2: .*'off'.*rate\.gaps"),
                ("time,rate\n0,1\n5,1\n10;2\n20,0\n", "4: .*10;2"),
                ('time,rate,note\n0,1,"a\n5,2,b\n9,3,c"\n', "2: a quote"),
                ("a,b\n0,1\n", r"rate\.time_column"),
                ("time,rate\n1600000000,1\n", r"2: .*rate\.time_unit"),
                ("time (yr),rate\n1990,1\n1991,2\n", r"far from the run.*time\.start"),
                ("time,rate\n31-01-02,1\n31-01-04,2\n", r"2: .*rate\.date_order"),
                ("time,rate\n12 Brumaire 2025,1\n", "12 Brumaire 2025"),
                ("time,rate\n0,1\nnoon,2\n9,0\n", "3: .*noon"),
                ("time,rate\n0,1\n5,-9999\n", r"3: .*rate\.gaps"),
                ("time,rate\n0,1,5\n5,2,5\n", r"2: .*decimal commas"),
                ("date,rate\n2030-01-01,1\n2030-01-01,2\n2030-01-01,3\n", r"4: .*time_column"),
                ("time,tag,rate\n0,east,1\n1,west,2\n", r"3: .*'east' to 'west'"),
                ("date,Elapsed (h),rate\n2030-03-31 01:00,0,1\n2030-03-31 03:00,1,2\n",
                 r"3: .*disagree.*time_column")):
            with self.subTest(text), self.assertRaisesRegex(fissura.InputError, cause):
                self.simulate({"rate": self.log(text)})

    def test_logs_share_one_calendar(self):
        early = self.log("date,rate\n2030-03-30 12:00,1\n2030-03-31 12:00,0\n", "early.csv")
        late = self.log("date,rate\n2030-03-30 18:00,0\n2030-03-30 20:00,1\n", "late.csv")
        zoned = self.log("date,rate\n2030-03-30T13:00Z,0\n2030-03-30T14:00Z,1\n", "zoned.csv")
        hours = np.array(self.step_ends(late, early, end="2030-04-01")) / 3600
        np.testing.assert_array_equal(hours, [8, 24, 36])
        # Summer time begins that night.
        hours = np.array(self.step_ends(early, zoned, end="1 April 2030",
                                        start="2030-03-30 10:00 Europe/Vienna")) / 3600
        np.testing.assert_array_equal(hours, [5, 25, 37])
        with self.assertRaisesRegex(fissura.InputError, r"no zone.*time\.start"):
            self.step_ends(early, zoned)

    def test_a_zone_applies_wherever_it_stands(self):
        rows, start = "2030-06-01 08:00,0\n2030-06-01 09:00,1\n", "2030-06-01T00:00Z"
        for head, keys, hours in (("Time (+03:00),rate\n", {}, 6), ("Time UTC+5.5,rate\n", {}, 3.5),
                                  ("Time zone: America/Denver\nTime,rate\n", {}, 15),
                                  ("Time (SAST),rate\n", {"zone": "+02:00"}, 7)):
            with self.subTest(head):
                ends = self.step_ends(self.log(head + rows, **keys), start=start)
                self.assertEqual(ends[0], 3600 * hours)
        for head in ("Time (SAST),rate\n", "UTC offset (min): 120\nTime,rate\n"):
            with self.assertRaisesRegex(fissura.InputError, r"rate\.zone"):
                self.step_ends(self.log(head + rows), start=start)

    def test_dates_among_the_times(self):
        well = {"rate": {"table": [["2030-01-02", 0], ["2030-01-03", 2]]},
                "during": ["2030-01-01 12:00", "2030-01-04"]}
        wells = self.simulate(well, end="2030-01-05", start="2030-01-01").wells
        self.assertAlmostEqual(wells["volume"][-1], 3 * 86400, places=3)
        for rate, end, cause in ((1, "2030-01-05", r"time\.start"),
                                 ("t < 2030-01-05 ? 1 : 0", 9, "formula")):
            with self.assertRaisesRegex(fissura.InputError, cause):
                self.simulate({"rate": rate}, end=end)

    def test_rows_that_change_nothing_end_no_step(self):
        rows = "".join(f"{t},{np.clip(t - 1000, 0, 2000) / 1000}\n" for t in range(20000))
        log = self.log("time (s),rate (l/s)\n" + rows, interpolation="linear")
        simulation = self.simulate({"rate": log}, end=2e4)
        np.testing.assert_array_equal(simulation.wells["time"], [0, 1000, 3000, 2e4])
        self.assertAlmostEqual(simulation.wells["volume"][-1], 36)
        self.assertTrue(any(re.search(r"20000 rows from t = 0 to 19999 s.*in l/s, from 0 to 0.002",
                                      note) for note in simulation.notes))


if __name__ == "__main__":
    unittest.main()
