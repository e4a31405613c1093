#!/usr/bin/env python3
"""Draws the figures of README.md. Usage: plot.py RESULTS_OF_200_FRACTURES RESULTS_OF_400"""

import csv
import pathlib
import sys

import meshio
import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from scipy.spatial import cKDTree

HERE = pathlib.Path(__file__).parent
DAY = 86400


def plot_probes(runs: dict[str, pathlib.Path]) -> None:
    figure = Figure(figsize=(10, 4), layout="constrained")
    panels = dict(zip(("side", "roof"), figure.subplots(1, 2, sharey=True)))
    for (label, folder), style in zip(runs.items(), ("-", "--")):
        with open(folder / "probes.csv", newline="") as file:
            rows = list(csv.DictReader(file))
        for index, name in enumerate(dict.fromkeys(row["probe"] for row in rows)):
            days, heads = np.array([(float(row["time"]) / DAY, float(row["pressure_head"]))
                                    for row in rows if row["probe"] == name]).T
            place, distance = name.split("_")
            panels[place].plot(days, heads, style, color=f"C{index % 4}",
                               label=f"{distance} m, {label}")
    for axes, title in zip(panels.values(), ("Beside the tunnel", "Above the tunnel")):
        axes.axvline(10, color="gray", linewidth=0.5)
        axes.set_xscale("symlog", linthresh=20, linscale=2)
        axes.set_xticks([0, 10, 20, 40, 120, 360], ["0", "10", "20", "40", "120", "360"])
        axes.set(title=title, xlabel="day (the face passes on day 10)", xlim=(0, 360))
    panels["side"].set_ylabel("pressure head [m]")
    panels["roof"].legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    figure.savefig(HERE / "probes.png", dpi=90)


def plot_cut(folder: pathlib.Path) -> None:
    figure = Figure(figsize=(10, 3.4), layout="constrained")
    x, z = np.meshgrid(np.linspace(-10, 50, 480), np.linspace(-20, 20, 320))
    is_hollow = np.where(x < 0, (z > -2) & (z < 3.33), (x < 40) & (np.abs(z) < 1.1))
    for axes, (index, day) in zip(figure.subplots(1, 2), ((1, 20), (2, 360))):
        rock = meshio.read(folder / f"rock_{index:06}.vtu")
        _, cells = cKDTree(rock.points[rock.cells[0].data].mean(axis=1)).query(
            np.stack([x, 0 * x, z], axis=-1))
        heads = np.where(is_hollow, np.nan, rock.cell_data["pressure_head"][0][cells])
        image = axes.pcolormesh(x, z, heads, vmin=0, vmax=350)
        axes.set(title=f"y = 0 on day {day}", xlabel="x [m]", ylabel="z [m]", aspect=1)
    figure.colorbar(image, label="pressure head [m]", extend="both")
    figure.savefig(HERE / "head.png", dpi=90)


def plot_apertures(folder: pathlib.Path) -> None:
    """Seen from above, within 5 m of the axis."""
    grids = [meshio.read(folder / f"fractures_{index:06}.vtu") for index in (0, 2)]
    before, after = (1e6 * grid.cell_data["aperture"][0].ravel() for grid in grids)
    triangles = grids[0].points[grids[0].cells[0].data]
    _, y, z = triangles.mean(axis=1).T
    shown = np.flatnonzero(np.hypot(y, z) < 5)
    shown = shown[np.argsort(z[shown])]
    figure = Figure(figsize=(10, 6), layout="constrained")
    for axes, (title, values, colours, limits) in zip(figure.subplots(3, sharex=True), (
            ("Aperture on day 0", before, "viridis", (0, 400)),
            ("Aperture on day 360", after, "viridis", (0, 400)),
            ("Its change", after - before, "coolwarm", (-40, 40)))):
        faces = PolyCollection(triangles[shown, :, :2], array=values[shown], cmap=colours,
                               clim=limits, antialiased=False)
        axes.add_collection(faces)
        axes.plot([0, 40, 40, 0], [1.1, 1.1, -1.1, -1.1], "k-", linewidth=0.7)
        axes.set(title=title, xlim=(-10, 50), ylim=(-5.5, 5.5), ylabel="y [m]", aspect=1)
        figure.colorbar(faces, label="µm", extend="both", aspect=10, pad=0.01)
    axes.set_xlabel("x [m]")
    figure.savefig(HERE / "apertures.png", dpi=90)


if __name__ == "__main__":
    sparse, dense = map(pathlib.Path, sys.argv[1:])
    plot_probes({"200 fractures": sparse, "400 fractures": dense})
    plot_cut(sparse)
    plot_apertures(sparse)
