#!/usr/bin/env python3
"""Draws the figures of README.md. Usage: plot.py RESULTS_OF_200_FRACTURES RESULTS_OF_400"""

import csv
import pathlib
import sys

import meshio
import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from mpl_toolkits.mplot3d.art3d import Poly3DCollection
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
    panels["roof"].legend(fontsize=7, ncols=2)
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
    figure = Figure(figsize=(10, 4), layout="constrained")
    for position, (index, day) in enumerate(((0, 0), (2, 360)), 1):
        fractures = meshio.read(folder / f"fractures_{index:06}.vtu")
        triangles = fractures.points[fractures.cells[0].data]
        is_near = np.hypot(*triangles.mean(axis=1)[:, 1:].T) < 5
        faces = Poly3DCollection(triangles[is_near], norm=LogNorm(10, 1000), antialiased=False)
        faces.set_array(1e6 * fractures.cell_data["aperture"][0][is_near])
        axes = figure.add_subplot(1, 2, position, projection="3d")
        axes.add_collection3d(faces)
        axes.plot([0, 40], [0, 0], [0, 0], "r-", zorder=9)
        axes.set(title=f"Within 5 m of the axis (red) on day {day}", xlim=(-10, 50), ylim=(-5, 5),
                 zlim=(-5, 5))
        axes.set_box_aspect((6, 1, 1), zoom=1.5)
        axes.view_init(35, -65)
        axes.set_axis_off()
    figure.colorbar(faces, ax=figure.axes, label="aperture [µm]", shrink=0.8, extend="min")
    figure.savefig(HERE / "apertures.png", dpi=90)


if __name__ == "__main__":
    sparse, dense = map(pathlib.Path, sys.argv[1:])
    plot_probes({"200 fractures": sparse, "400 fractures": dense})
    plot_cut(sparse)
    plot_apertures(sparse)
