"""Terzaghi's and Mandel's consolidation, against their series."""

import unittest

import numpy as np

import harness
from harness import Scratch, relative_error
from verification.page import publish

WEIGHT = 9810


def elastic(lame, shear):
    return {"young_modulus": shear * (3 * lame + 2 * shear) / (lame + shear),
            "poisson_ratio": lame / (2 * (lame + shear))}


class Terzaghi(Scratch):
    load, lame, shear, permeability = 6e8, 1.65e9, 1.475e9, 9.86e-14
    modulus = lame + 2 * shear
    time_scale = 1e-3 / (permeability * modulus)
    times = [0.05, 0.2, 0.5]
    m = np.arange(1, 400, 2)

    def pressure(self, y, time):
        terms = (-1) ** (self.m // 2) / self.m * np.exp(-(self.m * np.pi) ** 2 * time / 4)
        return 4 / np.pi * np.cos(np.outer(y, self.m) * np.pi / 2) @ terms

    def settlement(self, time):
        return 1 - 8 / np.pi ** 2 * np.sum(np.exp(-(self.m * np.pi) ** 2 * time / 4) / self.m ** 2)

    def column(self, dim, n):
        return self.solve({
            "mesh": {"box": {"from": [0] * dim, "to": [2 / n, 1, 2 / n][:dim]},
                     "cells": [2, n, 2][:dim]},
            "rock": [{**elastic(self.lame, self.shear), "permeability": self.permeability}],
            "initial": {"pressure": 0},
            "boundaries": [{"where": "y < 1 - 1e-9", "normal_displacement": 0},
                           {"regions": ["y_max"], "pressure": 0,
                            "stress": f"t > 0 ? {-self.load} : 0"}],
            "time": {"steps": [{"until": 0.5 * self.time_scale,
                                "step": self.time_scale / (10 * n)}]},
            "output": {"times": [time * self.time_scale for time in self.times],
                       "probes": [{"name": "top", "at": [1 / n, 1, 1 / n][:dim]}]}})

    def test_columns(self):
        rows, panels = [], []
        for dim in (2, 3):
            for n in (8, 16, 32):
                results, errors, curves = self.column(dim, n), [], []
                for index, time in enumerate(self.times):
                    rock = results.grid("rock", index)
                    y, pressure = rock.centres[:, 1], rock["pressure"] / self.load
                    top = results.column("probes", "displacement_y", time=time * self.time_scale)
                    errors.append([np.abs(pressure - self.pressure(y, time)).max(),
                                   abs(-top[0] * self.modulus / self.load - self.settlement(time))])
                    curves += [(None, np.sort(y), self.pressure(np.sort(y), time), "k-"),
                               (f"T = {time}", y[::5], pressure[::5], "o")]
                rows.append([f"{dim}D", n, 5 * n, *100 * np.max(errors, axis=0)])
            panels.append((f"{dim}D; lines are exact", "y [m]", "pressure / load", curves))
        publish("terzaghi", ["", "Layers", "Steps", "Pressure [%]", "Settlement [%]"], rows, panels)
        for errors in np.array([row[3:] for row in rows]).reshape(2, 3, 2):
            self.assertTrue((errors[1:] < 0.7 * errors[:-1]).all())
            self.assertLess(errors[-1].max(), 2)


class Mandel(Scratch):
    a, b, force = 100, 10, 6e8
    lame, shear, storage, permeability, nu = 1.65e9, 2.475e9, 6.0606e-11, 9.869e-14, 0.2
    times = [100, 1000, 5000, 10000]

    def setUp(self):
        super().setUp()
        nu = self.nu
        skempton = 1 / (self.storage * (self.lame + 2 * self.shear / 3) + 1)
        self.nu_u = nu_u = (3 * nu + skempton * (1 - 2 * nu)) / (3 - skempton * (1 - 2 * nu))
        diffusivity = (2 * self.permeability * skempton ** 2 * self.shear * (1 - nu)
                       * (1 + nu_u) ** 2 / (9e-3 * (1 - nu_u) * (nu_u - nu)))
        self.undrained = self.force * skempton * (1 + nu_u) / (3 * self.a)
        turns = np.pi * np.arange(60)
        self.r = turns + 1.5
        for _ in range(100):  # the roots of tan r = r (1 - nu) / (nu_u - nu)
            self.r = turns + np.arctan((1 - nu) / (nu_u - nu) * self.r)
        self.d = self.r - np.sin(self.r) * np.cos(self.r)
        self.rates = self.r ** 2 * diffusivity / self.a ** 2

    def pressure(self, x, time):
        shapes = np.cos(np.outer(x, self.r) / self.a) - np.cos(self.r)
        return 2 * shapes @ (np.sin(self.r) / self.d * np.exp(-self.rates * time))

    def side_displacement(self, time):
        weights = np.sin(self.r) * np.cos(self.r) / self.d * np.exp(-self.rates * time)
        return self.force / self.shear * (self.nu / 2 + (1 - self.nu_u) * weights.sum())

    def plate(self):
        """The rigid plate is given its exact path."""
        weights = (1 - self.nu_u) * np.sin(self.r) * np.cos(self.r) / self.d
        series = "+".join(f"{w:.12g}*exp(-{rate:.12g}*t)" for w, rate in zip(weights, self.rates))
        scale = self.force * self.b / (self.shear * self.a)
        return f"t > 0 ? {scale} * ({series} - {(1 - self.nu) / 2}) : 0"

    def test_slab(self):
        rows = []
        for n in (40, 80, 160):
            results = self.solve({
                "mesh": {"box": {"from": [0, 0], "to": [self.a, self.b]}, "cells": [n, n // 10]},
                "rock": [{**elastic(self.lame, self.shear), "permeability": self.permeability,
                          "storativity": self.storage * WEIGHT}],
                "initial": {"pressure": 0},
                "boundaries": [{"regions": ["x_min", "y_min"], "normal_displacement": 0},
                               {"regions": ["y_max"], "normal_displacement": self.plate()},
                               {"regions": ["x_max"], "pressure": 0}],
                "time": {"steps": [{"until": until, "step": step / n} for until, step in
                                   ((100, 400), (1000, 2000), (10000, 10000))]},
                "output": {"times": self.times,
                           "probes": [{"name": "centre", "at": [0.1, 5.1]},
                                      {"name": "side", "at": [self.a, 5]}]}})
            errors, curves = [], []
            for index, time in enumerate(self.times):
                rock = results.grid("rock", index)
                x, pressure = rock.centres[:, 0], rock["pressure"] / self.undrained
                side = results.column("probes", "displacement_x", probe="side", time=time)
                errors.append([np.abs(pressure - self.pressure(x, time)).max(),
                               relative_error(side, self.side_displacement(time))])
                curves += [(None, np.sort(x), self.pressure(np.sort(x), time), "k-"),
                           (f"{time} s", x[::17], pressure[::17], "o")]
            time = results.column("probes", "time", probe="centre")[1:]
            centre = results.column("probes", "pressure", probe="centre")[1:] / self.undrained
            exact = np.array([self.pressure([0], t)[0] for t in time])
            rows.append([f"{n} × {n // 10}", len(time), *100 * np.max(errors, axis=0),
                         100 * (centre.max() - 1), 100 * (exact.max() - 1)])
        publish("mandel", ["Squares", "Steps", "Pressure [%]", "Displacement [%]", "Rise [%]",
                           "Exact rise [%]"], rows,
                [("Profiles; lines are exact", "x [m]", "pressure / undrained", curves),
                 ("At the centre", "t [s]", "pressure / undrained",
                  [("exact", time, exact, "k-"), ("Fissura", time[::4], centre[::4], "o")])])
        errors = np.array([row[2:4] for row in rows])
        self.assertTrue((errors[1:] < 0.7 * errors[:-1]).all())
        self.assertLess(errors[-1].max(), 2)
        self.assertAlmostEqual(rows[-1][4] / rows[-1][5], 1, delta=0.02)


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
