"""Tables in time, logs as loggers and spreadsheets save them, and the choice of output."""

import unittest

import numpy as np

import harness
from harness import Scratch

# Each has 2 l/s from the start, 0.5 l/s from 30 min on, and none from 25 h on.
LOGS = {
    "plain": ("time,rate\n0,0.002\n1800,5e-4\n90000,0\n", {}),
    "no header": ("0 0.002\n1800 0.0005\n90000 0\n", {"column": None}),
    "units in titles": ("Time (min),Pressure [bar],Rate (l/s)\n0,1,2\n30,5,0.5\n1500,9,0\n", {}),
    "units after names": ("time_h,rate_l_min\n0,120\n0.5,30\n25,0\n", {}),
    "row of units": ("Pump 2\ndate;rate\n;m3/h\n28.02.2024 23:00;7,2\n28.02.2024 23:30;1,8\n"
                     "01.03.2024 00:00;0\n", {}),
    "iso": ("timestamp,rate [L/s]\n2024-03-30T12:00:00Z,2\n2024-03-30T13:30:00+01:00,0.5\n"
            "2024-03-31T15:00:00+02:00,0\n", {}),
    "american": ("\ufeffDate,Time,Rate\r\n3/4/2024,11:45 AM,2\r\n3/4/2024,12:15 PM,.5\r\n"
                 "3/5/2024,12:45 PM,0\r\n", {"unit": "l/s", "date_order": "month_first"}),
    "spaces": ("# date time rate\n2024-01-01 00:00:00 0.002\n2024-01-01 00:30:00 0.0005\n"
               "2024-01-02 01:00:00 0\n", {}),
    "clock": ("elapsed\trate\n0:00:00\t0.002\n0:30:00\t0.0005\n25:00:00\t0\n", {}),
    "earlier start": ("date,rate\n31-Dec-2023 23:00,0.002\n01-Jan-2024 00:30,0.0005\n"
                      "02-Jan-2024 01:00,0\n", {"start": "2024-01-01"})}


def case_with(rate, **keys):
    return {"mesh": {"box": {"from": [0, 0], "to": [10, 10]}, "cells": [4, 4]}, "physics": "flow",
            "rock": [{"conductivity": 1e-3}], "boundaries": [{"pressure": 0}],
            "wells": [{"name": "w", "path": [4, 5], "radius": 0.1, "rate": rate}],
            "time": {"steps": [{"until": 1e5, "step": 1e5}]}, **keys}


class Tables(Scratch):
    def logged(self, text, options):
        self.write("log.csv", text)
        keys = {"table": "log.csv", "column": "rate", "interpolation": "step", **options}
        return case_with({key: value for key, value in keys.items() if value is not None})

    def test_logs(self):
        for name, log in LOGS.items():
            with self.subTest(name):
                results = self.solve(self.logged(*log), ranks=2 if name == "iso" else 1)
                np.testing.assert_array_equal(results.column("wells", "time"), [0, 1800, 9e4, 1e5])
                np.testing.assert_allclose(results.column("wells", "volume"), [0, 3.6, 47.7, 47.7])

    def test_a_start_on_the_day_of_a_doubtful_log_needs_no_order(self):
        text = "date,rate\n01/02/2024 08:00,0.001\n01/02/2024 09:00,0\n"
        results = self.solve(self.logged(text, {"start": "01/02/2024 07:30"}))
        self.assertAlmostEqual(results.column("wells", "volume")[-1], 5.4)
        self.assert_refused(self.logged(text, {"start": "02/01/2024 07:30"}), "several readings")

    def test_bad_logs(self):
        for text, *causes in (
                ("time,rate\n0,1\n20,1\n10,1\n", "log.csv:4", "out of order"),
                ("time,flow\n0,1\n20,1\n", "no column is named 'rate'", "flow"),
                ("time,rate\n0,1\n20,\n30,1\n", "log.csv:3", "empty"),
                ("time,rate (bar)\n0,1\n20,1\n", "wrong kind"),
                ("date,rate\n2023-02-28,1\n2023-02-29,1\n", "log.csv:3", "no such date"),
                (LOGS["american"][0], "3/4/2024", "date_order")):
            self.assert_refused(self.logged(text, {}), *causes)
        self.assert_refused(case_with({"table": "none.csv"}), "wells.0.rate.table", "none.csv")

    def test_a_linear_table_and_steps_that_grow(self):
        results = self.solve(case_with(
            {"table": [["2 s", "1 l/s"], [10, 0.005]]},
            time={"steps": [{"until": 30, "step": 1, "growth": 2, "max_step": 6}]}))
        times = [0, 1, 2, 3, 7, 10, 13, 19, 25, 30]
        np.testing.assert_array_equal(results.column("wells", "time"), times)
        middles = np.convolve(times, [0.5, 0.5], "valid")
        np.testing.assert_allclose(results.column("wells", "rate")[1:],
                                   np.interp(middles, [2, 10], [1e-3, 5e-3]))

    def test_fields_are_chosen(self):
        case = case_with(1e-3, time={"steps": [{"until": 7, "step": 1}]},
                         output={"every": 3, "fields": ["pressure"]})
        results = self.solve(case)
        self.assertEqual(len(list(results.folder.glob("rock_*.vtu"))), 4)  # steps 0, 3, 6 and 7
        self.assertEqual(set(results.grid("rock").data), {"region", "element", "pressure"})
        self.assert_refused(case, "no field 'presure'", "'pressure'",
                            settings={"output.fields": ["presure"]})


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
