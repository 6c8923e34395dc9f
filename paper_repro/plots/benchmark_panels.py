"""The layout of the benchmark's figures: one panel for each problem, one curve for each solver."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from paper_repro.arrays import Data
from paper_repro.plots import style

_TITLES = {
    "relaxation": "Relaxation",
    "brusselator": "Brusselator",
    "fokker_planck": "Fokker-Planck, $s={size}$",
    "subdiffusion": r"Subdiffusion, ${size}\times{size}$",
}
_LABELS = {
    "seconds": "time (s)",
    "error": "error at the end time",
    "n_steps": "$N$",
    "traced_mb": "peak memory allocated (MB)",
}


def draw_sweeps(data: Data, x: str, y: str, problems: Sequence[str] = tuple(_TITLES)) -> Figure:
    """Draw column y against column x, and say which solvers have points missing."""
    figure, axes = style.panels(len(problems), columns=2, height=3.0 if problems[1:] else 3.8)
    for ax, problem in zip(axes, problems, strict=True):
        here = (data["series"] == "sweep") & (data["problem"] == problem)
        notes: dict[str, list[str]] = {}
        for i, solver in enumerate(dict.fromkeys(data["solver"].tolist())):
            rows, ours = here & (data["solver"] == solver), solver.startswith("order")
            xs, ys = (np.where(data["status"] == "ok", data[name], np.nan)[rows] for name in (x, y))
            look = style.curve(i, ls="-" if ours else "--")
            ax.plot(xs, ys, label=f"solve_fde, {solver}" if ours else solver, **look)
            late = data["n_steps"][rows & (data["status"] == "time limit")]
            if late.size:
                notes.setdefault(f"over {data['time_limit']:g} s from $N={late[0]}$", []).append(
                    solver
                )
            if (data["status"][rows] == "unstable").any():
                notes.setdefault("unstable at some $N$", []).append(solver)
        if np.isfinite(data[x][here] * data[y][here]).any():
            ax.set(xscale="log", yscale="log")
        missing = "".join(
            f"\n{why}: {', '.join(name.removeprefix('pycaputo ') for name in names)}"
            for why, names in notes.items()
        )
        ax.set_title(_TITLES[problem].format(size=data["size"][here][0]) + missing, size=9)
    style.label(axes, _LABELS[x], _LABELS[y])
    style.legend(figure, columns=3 if problems[1:] else 2)
    return figure
