"""What must hold for any schedule, limit, step and stress, on seeded random cases."""

import random
import unittest

import numpy as np

import harness
from harness import Scratch, total

SEEDS = range(12)
END = 1e5


def draw_steps(draw):
    middle = draw.uniform(0.1, 0.9) * END
    return {"steps": [{"until": middle, "step": middle / draw.uniform(0.8, 4)},
                      {"until": END, "step": END / draw.uniform(3, 30),
                       "growth": draw.uniform(1, 3)}]}


def draw_schedule(draw, scale):
    """A function of t that has the sign of `scale`, and its integral up to END."""
    times = sorted(draw.uniform(0, END) for _ in range(4))
    values = [scale * draw.choice([0, draw.random(), draw.random()]) for _ in times]
    ends, kind = np.array([0, *times, END]), draw.randrange(4)
    rows = list(zip(times, values))
    if kind == 0:
        heights = np.interp(ends, times, values)
        return {"table": rows}, np.diff(ends) @ (heights[1:] + heights[:-1]) / 2
    if kind == 1:
        return {"table": rows, "interpolation": "step"}, np.diff(ends) @ [values[0], *values]
    if kind == 2:
        return f"t > {times[1]} && t < {times[2]} ? {scale} : 0", scale * (times[2] - times[1])
    return f"{scale} * exp(-t / {times[0]})", -scale * times[0] * np.expm1(-END / times[0])


def draw_field(draw, n_wells):
    """Half of the wells lie within a cell of the first."""
    dim = draw.choice([2, 2, 3])
    places = [[draw.uniform(-reach, reach) for _ in "xy"] for reach in (3, 3, 35, 35)[:n_wells]]
    return {"mesh": {"box": {"from": [-40, -40, 0][:dim], "to": [40, 40, 1][:dim]},
                     "cells": [6, 6, 1][:dim]},
            "physics": "flow", "time": draw_steps(draw), "initial": {"pressure": 2e6},
            "rock": [{"conductivity": 10**draw.uniform(-7, -5),
                      "storativity": 10**draw.uniform(-7, -4)}],
            "boundaries": [{"name": "far", "regions": ["x_max"], "pressure": 2e6}],
            "wells": [{"name": f"w{i}", "radius": 0.1, "storage": draw.choice([0, 1e-3]),
                       "path": [at] if dim == 2 else [[*at, 5], [*at, 0]]}
                      for i, at in enumerate(places)]}


class Properties(Scratch):
    def test_the_pumped_volume_is_the_rates_integral(self):
        for seed in SEEDS:
            draw = random.Random(seed)
            case, volumes = draw_field(draw, 3), []
            for well in case["wells"]:
                well["rate"], volume = draw_schedule(draw, draw.uniform(-1e-5, 1e-5))
                volumes.append(volume)
            results = self.solve(case)
            for well, volume in zip(case["wells"], volumes):
                pumped, head = (results.column("wells", name, well=well["name"])
                                for name in ("volume", "piezometric_head"))
                entered = -total(results, "balance", "outflow_" + well["name"])
                np.testing.assert_allclose(
                    [pumped[-1], entered + well["storage"] * (head[-1] - head[0])], volume,
                    atol=1e-7, err_msg=f"seed {seed}")

    def test_no_rate_changes_its_sign_or_passes_its_limit(self):
        n_stopped = n_throttled = 0
        for seed in SEEDS:
            draw = random.Random(seed)
            case = draw_field(draw, 4)
            if seed % 3 == 0:  # closed, and steady at each time
                del case["boundaries"], case["initial"], case["rock"][0]["storativity"]
            for i, well in enumerate(case["wells"]):
                well["rate"] = (-1)**i * 10**draw.uniform(-5.5, -3.5)
                well["max_pressure" if i % 2 == 0 else "min_pressure"] = {"table": [
                    [time, 2e6 + (-1)**i * draw.uniform(-3e5, 1e6)] for time in (0, END / 2, END)]}
            results = self.solve(case)
            for well in case["wells"]:
                times, rates, pressures = (results.column("wells", name, well=well["name"])[1:]
                                           for name in ("time", "rate", "pressure"))
                limit = well.get("max_pressure", well.get("min_pressure"))["table"]
                room = np.sign(well["rate"]) * (np.interp(times, *np.transpose(limit)) - pressures)
                share = rates / well["rate"]
                self.assertTrue((share >= 0).all() and (share <= 1).all(), seed)
                self.assertTrue((room[share > 0] > -1).all() and (room[share < 1] < 1).all(), seed)
                n_stopped += (share == 0).sum()
                n_throttled += ((share > 0) & (share < 1)).sum()
        self.assertGreater(min(n_stopped, n_throttled), 20)

    def test_the_tracer_that_entered_has_left_decayed_or_stayed(self):
        for seed in SEEDS:
            draw = random.Random(seed)
            case = draw_field(draw, 2)
            rock, (inlet, outlet) = case["rock"][0], case["wells"]
            rock.update(porosity=draw.uniform(0.01, 0.1), retardation=draw.uniform(1, 5),
                        dispersivity=draw.choice([0, 2]), storativity=1e-6)
            case["fluid"] = {"half_life": END * 10**draw.uniform(-1.5, 1)}
            case["initial"]["concentration"] = 0
            inlet["concentration"], dose = draw_schedule(draw, 3)
            inlet.update(rate=1e-5, storage=0)
            outlet["rate"], _ = draw_schedule(draw, -2e-5)
            results = self.solve(case)
            grid = results.grid("rock")
            water = 1e-6 * (grid["pressure_head"] - 2e6 / 9810)
            stayed = grid.measures() @ (grid["concentration"]
                                        * (rock["porosity"] * rock["retardation"] + water))
            gone = sum(total(results, "tracer_balance", name)
                       for name in ("outflow_far", "outflow_w1", "decay"))
            self.assertAlmostEqual(stayed + gone, 1e-5 * dose, delta=3e-6, msg=f"seed {seed}")

    def test_a_balanced_start_does_not_move(self):
        for seed in SEEDS:
            draw = random.Random(seed)
            dim, density, cover = 2 + seed % 2, draw.uniform(2200, 2900), draw.uniform(5e6, 3e7)
            up = "xyz"[dim - 1]
            vertical = f"({cover} - {density * 9.81} * {up})"
            least = draw.uniform(0.7, 1.1)
            ends = [[draw.uniform(-45, -10), draw.uniform(-80, -20)], [50, draw.uniform(-80, -20)]]
            joint = ends if dim == 2 else [[x, y, z] for (x, z), y in
                                           zip([*ends, *ends[::-1]], (-30, -30, 30, 30))]
            kind = [{"bare": True}, {"closure": {"initial_stiffness": 1e10, "max_closure": 5e-5}},
                    {"joint_stiffness": 10**draw.uniform(9, 11)}][seed // 2 % 3]
            results = self.solve({
                "mesh": {"box": {"from": [-50, -50, -100][-dim:], "to": [50, 50, 0][-dim:]},
                         "fractures": [{"points": joint}], "cell_size": 50,
                         "fracture_cell_size": 40, "tip_cell_size": 40},
                "gravity": {"up": [0, 0, 1][-dim:]},
                "rock": [{"young_modulus": 3e10, "poisson_ratio": draw.uniform(0.1, 0.35),
                          "biot_coefficient": draw.random(), "density": density,
                          "conductivity": 1e-9, "storativity": 1e-6}],
                "fractures": [{"regions": ["fractures"], "width": 1e-4,
                               "friction": {"coefficient": 0.8}, **kind}],
                "initial": {"stress": {
                    "vertical": vertical, "min_horizontal": f"{least} * {vertical}",
                    "max_horizontal": f"{least * draw.uniform(1, 1.6)} * {vertical}",
                    "azimuth": draw.uniform(0, 180)}},
                "boundaries": [{"normal_displacement": 0, "piezometric_head": 20},
                               {"regions": [f"{up}_max"], "stress": -cover}],
                "solver": {"mechanics": {"order": draw.choice([1, 2])}}, "time": draw_steps(draw)})
            # The stress would strain the box by centimetres.
            motion = results.grid("rock").point_data["displacement"]
            self.assertLess(np.abs(motion).max(), 1e-6, seed)
            self.assertIn("at rest", results.summary["notes"][0])


if __name__ == "__main__":
    harness.take_as_given()
    unittest.main()
