"""Puts a verification's error table and plot into its page under doc/verification."""

import os
import re

from harness import ROOT


def cell(value):
    return value if isinstance(value, str) else f"{value:,}" if isinstance(value, int) \
        else f"{value:.3g}"


def publish(name, header, rows, panels):
    """Prints the table. With FISSURA_WRITE_DOCS set, also rewrites the page's table and plot.

    A panel is (title, x label, y label, curves), and a curve (label, x, y, matplotlib format).
    A title that ends in "convergence" gets logarithmic axes.
    """
    lines = [header, ["---"] * len(header)] + [[cell(value) for value in row] for row in rows]
    table = "".join("| " + " | ".join(line) + " |\n" for line in lines)
    print(f"\n{name}\n{table}", flush=True)
    if not os.environ.get("FISSURA_WRITE_DOCS"):
        return

    import matplotlib.figure
    page = ROOT / "doc/verification" / f"{name}.md"
    text = page.read_text() if page.exists() else f"# {name}\n\n| table |\n"
    page.write_text(re.sub(r"(^\|.*\n)+", lambda _: table, text, count=1, flags=re.MULTILINE))
    figure = matplotlib.figure.Figure(figsize=(4.4 * len(panels), 3.4), layout="constrained")
    for axes, (title, x_label, y_label, curves) in zip(
            figure.subplots(1, len(panels), squeeze=False)[0], panels):
        for label, x, y, style in curves:
            axes.plot(x, y, style, label=label, markersize=3, linewidth=1)
        scale = "log" if title.endswith("convergence") else "linear"
        axes.set(title=title, xlabel=x_label, ylabel=y_label, xscale=scale, yscale=scale)
        axes.legend(fontsize=8)
    figure.savefig(page.with_suffix(".png"), dpi=80)
