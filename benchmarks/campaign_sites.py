"""A kind of case that starts from a measured stress, and all the kinds together."""

import math

from campaign_cases import WATER_WEIGHT, Case, Draw, Kinds
from campaign_transport import ALL_KINDS


def measured_site(draw: Draw) -> Case:
    """Jointed rock under its weight and an oblique stress, with two close wells."""
    size, density = draw.log_uniform(30, 300), draw.uniform(2300, 2900)
    cover, duration = draw.log_uniform(5e6, 4e7), draw.log_uniform(1e3, 1e6)
    pressure = draw.uniform(0.1, 0.35) * cover
    vertical = f"({cover} + {density * 9.81:.6g} * ({size} - {draw.up}))"
    least = draw.uniform(0.8, 1)
    most = least * draw.uniform(1, 1 + 0.5 * draw.friction)
    joints = {key: value for key, value in draw.joints([]).items()
              if key not in ("initial_stress", "reference_pressure_head")}
    rock = {key: value for key, value in draw.rock([]).items()
            if key not in ("initial_stress", "reference_pressure_head")}
    rate = float(f"{draw.log_uniform(1e-7, 1e-5) * size**draw.dim / duration:.3g}")
    wells = []
    for name, sign, start in (("injector", 1, 0.0), ("producer", -1, duration)):
        angle, reach = draw.uniform(0, 2 * math.pi), draw.uniform(0.02, 0.1) * size
        place = [round(reach * math.cos(angle), 2), round(reach * math.sin(angle), 2)]
        limit = pressure + WATER_WEIGHT * size + sign * draw.uniform(-0.05 * sign, 0.2) * cover
        wells.append({
            "name": name, "radius": 0.1, "during": [start, start + 2 * duration],
            "path": [place] if draw.dim == 2 else [[*place, 0], [*place, -size / 2]],
            "rate": {"table": [[0, sign * rate]], "interpolation": "step"},
            "max_pressure" if sign > 0 else "min_pressure": limit})
    head = size + pressure / WATER_WEIGHT
    return {"mesh": draw.network(size, 25), "gravity": {"up": [0, 0, 1][-draw.dim:]},
            "rock": [{**rock, "density": density, "conductivity": draw.log_uniform(1e-11, 1e-6)}],
            "fractures": [joints], "wells": wells,
            "initial": {"piezometric_head": head, "stress": {
                "vertical": vertical, "max_horizontal": f"{most:.4g} * {vertical}",
                "min_horizontal": f"{least} * {vertical}", "azimuth": draw.uniform(0, 180)}},
            "boundaries": [{"normal_displacement": 0, "piezometric_head": head},
                           {"name": "cover", "regions": [f"{draw.up}_max"], "stress": -cover}],
            "time": {"steps": [{"until": 3 * duration, "step": duration}]}}


CAMPAIGN: Kinds = {**ALL_KINDS, measured_site: 4}
