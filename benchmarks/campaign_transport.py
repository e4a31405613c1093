"""Kinds of case with heat and a tracer."""

from campaign_cases import KINDS, Case, Draw, Kinds, opening, sample, seepage, sheared_network
from campaign_operations import OPERATIONS, drive, pumped_well, reservoir


def add_heat(draw: Draw, case: Case, inlet: Case, change: float) -> Case:
    """The well or boundary `inlet` differs by `change` [K], and perhaps brings a tracer."""
    start = draw.uniform(340, 400)
    case.setdefault("initial", {})["temperature"] = start
    inlet["temperature"] = start + change
    case["fluid"] = {"thermal_expansion": draw.uniform(0, 5e-4)}
    if draw.chance(0.5):
        case["fluid"]["viscosity"] = "2.4e-5 * 10^(248 / (T - 140))"
    case["rock"][0].update(
        heat_capacity=draw.uniform(1.8e6, 3e6), thermal_conductivity=draw.uniform(1, 4),
        thermal_expansion=draw.uniform(3e-6, 1.2e-5), porosity=draw.log_uniform(2e-3, 0.15))
    if draw.chance(0.6):
        case["initial"]["concentration"], inlet["concentration"] = 0, 1
        case["fluid"]["diffusivity"] = draw.log_uniform(1e-12, 2e-9)
        case["rock"][0]["retardation"] = draw.log_uniform(1, 100)
        if draw.chance(0.5):
            case["fractures"][0]["dispersivity"] = case["mesh"]["cell_size"] * draw.uniform(0, 1)
            case["fluid"]["half_life"] = draw.log_uniform(1e4, 1e9)
    return case


def cold_injection(draw: Draw) -> Case:
    case = pumped_well(draw)
    return add_heat(draw, case, case["wells"][0], -draw.uniform(5, 60))


def heated_side(draw: Draw) -> Case:
    """The last boundary entry of another kind of case is warmer or colder."""
    case = draw.random.choice([opening, sample, sheared_network, drive, reservoir])(draw)
    return add_heat(draw, case, case["boundaries"][-1], draw.uniform(-10, 20))


def breakthrough(draw: Draw) -> Case:
    """Steady flow carries heat through a network, at any Péclet number."""
    case, duration = seepage(draw), draw.log_uniform(1e3, 1e11)
    case["time"] = {"steps": [{"until": duration, "step": duration / 4}]}
    return add_heat(draw, case, case["boundaries"][0], draw.uniform(-50, 50))


ALL_KINDS: Kinds = {**KINDS, **OPERATIONS, cold_injection: 4, heated_side: 3, breakthrough: 2}
