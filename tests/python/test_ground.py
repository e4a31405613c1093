"""Supports, construction and the factor of safety, from Python."""

import unittest

import fissura


def block(**rock):
    """Under 1 MPa from above."""
    return {"mesh": {"box": {"from": [0, 0], "to": [1, 1]}, "cells": [2, 2]},
            "physics": "mechanics",
            "rock": [{"young_modulus": 1e9, "poisson_ratio": 0, **rock}],
            "boundaries": [{"regions": ["*_min"], "normal_displacement": 0},
                           {"regions": ["y_max"], "traction": [0, -1e6]}],
            "output": {"probes": [{"name": "top", "at": [0.5, 1]}]}}


class Ground(unittest.TestCase):
    def test_the_factor_of_safety_of_a_clay_block(self):
        result = fissura.safety(block(mohr_coulomb={"cohesion": 8e5, "friction_angle": 0}))
        self.assertAlmostEqual(result["factor_of_safety"], 1.6, delta=0.01)

    def test_the_force_in_a_thin_bar(self):
        bolts = {"paths": [[[0.5, 1], [0.5, 0]]], "diameter": 0.002}
        result = fissura.run({**block(), "supports": [{"name": "bar", "bolts": bolts}]})
        force = result.supports.where(support="bar")["max_axial_force"][0]
        self.assertAlmostEqual(force / (200e9 * 3.1416e-6 * 1e-3), 1, delta=0.01)

    def test_a_modulus_that_is_raised_between_steps_moves_nothing(self):
        simulation = fissura.Simulation(block())
        simulation.advance_to(1)
        simulation.set({"rock.0.young_modulus": 5e9})
        simulation.advance_to(2)
        self.assertAlmostEqual(simulation.probes["displacement_y"][-1], -1e-3)


if __name__ == "__main__":
    unittest.main()
