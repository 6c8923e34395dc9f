"""The tables of docs/performance.md, from results/benchmark.npz.

`./run python -m tests.performance_tables` writes them into that page, each over the table that has
the same heading. The sentences around them are left to you.
"""

import math
import re

from paper_repro.benchmark.row import from_columns, mapping, select
from paper_repro.benchmark.scorecard import ERRORS, time_to_reach
from paper_repro.markup import markdown_table
from paper_repro.pipeline import npz
from tests.project import ROOT

DATA = npz.load(ROOT / "results/benchmark.npz")
ROWS, TITLES = from_columns(DATA), mapping(DATA, "titles")
PEERS = ("odeint", "pycaputo", "fodeint")


def short(x):
    return f"{float(f'{x:.2g}'):g}"


def power(x):
    return f"{x:.0e}".replace("e-0", "e-") if x < 0.1 else f"{x:.1g}"


def time(row):
    return f"{short(1e3 * row.seconds)} ms" if row.seconds < 0.1 else f"{short(row.seconds)} s"


def race(problem, error):
    """Return our seconds to a score, the fastest peer's, and its name, or None if none runs."""
    rows = select(ROWS, series="test set", problem=problem)
    names = {r.solver for r in rows if r.solver.startswith(PEERS) and r.status != "unsupported"}
    times = ((time_to_reach(select(rows, solver=n), error), n.split()[0]) for n in names)
    ours = time_to_reach(select(rows, solver="adaptive"), error)
    return ours, *min(times, default=(math.inf, None))


def _cells(problem, error):
    ours, theirs, name = race(problem, error)
    peer = short(1e3 * theirs) + f" {name}" * (name != "odeint")
    cells = [short(1e3 * ours), "n/a" if name is None else peer if theirs < math.inf else "-"]
    cells[theirs < ours] = f"**{cells[theirs < ours]}**"
    return cells


def _test_set():
    head = [cell for error in ERRORS for cell in (f"Ours, {power(error)}", "Peer")]
    lines = ([t, *(c for e in ERRORS for c in _cells(name, e))] for name, t in TITLES.items())
    return markdown_table(["Problem", *head], *lines)


def _result(row):
    memory = f", {row.process_mb:.0f} MB" if row.process_mb > 0 else ""
    error = f", error {power(row.error)}" if row.error >= 0 else ""
    return f"{time(row)}{memory}{error}" if row.status == "ok" else row.status


def _large():
    def line(title, dimension, adaptive, uniform):
        steps = f"{uniform.n_steps} of {uniform.solver}"
        return title, f"{adaptive.size**dimension:,}", _result(adaptive), _result(uniform), steps

    both = (select(ROWS, series="large", solver=solver) for solver in ("adaptive", "order 2"))
    return markdown_table(
        ["Large systems", "Unknowns", "Adaptive", "Uniform", "Uniform steps"],
        *(line("Fokker-Planck", 1, *pair) for pair in zip(*both, strict=True)),
        line("Subdiffusion on a square", 2, *select(ROWS, series="plane")[::-1]),
        line("Heat in a cube", 3, *select(ROWS, series="cube")[::-1]),
        line("Allen-Cahn on a square", 2, *select(ROWS, series="nonlinear")[::-1]),
    )


def _elements():
    rows, lines = select(ROWS, series="elements"), []
    for own, lumped in zip(rows[::2], rows[1::2], strict=True):
        ratios = own.seconds / lumped.seconds, own.process_mb / lumped.process_mb
        lines.append([f"{own.size**2:,}", _result(own), _result(lumped), *map(short, ratios)])
    return markdown_table(
        ["Nodes", "With `mass`", "Lumped", "Ratio of times", "Ratio of memory"], *lines
    )


def _recordings():
    names = {
        "curve_fit": "A fit of three parameters with `forced_response`",
        "curve_fit, direct script": "The same fit with a direct script",
    }

    def cell(row):
        error = f", error {power(row.error)}" if row.error >= 0 else ""
        return time(row) + error + f", {short(row.traced_mb)} MB allocated" * (row.traced_mb > 0)

    both = (select(ROWS, problem=name) for name in ("recording", "jittered_recording"))
    lines = (
        [names.get(even.solver, f"`{even.solver}`"), f"{even.size:,}", cell(even), cell(jittered)]
        for even, jittered in zip(*both, strict=True)
    )
    return markdown_table(["The way", "Samples", "Even times", "Jittered times"], *lines)


def _uniform():
    columns = {"relaxation": 4000, "brusselator": 4000, "fokker_planck": 1024, "subdiffusion": 256}
    names = "Relaxation", "Brusselator", "Fokker-Planck", "Subdiffusion"
    rows, lines = select(ROWS, series="sweep"), []
    for solver in dict.fromkeys(row.solver for row in rows):
        own = [select(rows, solver=solver, problem=p, n_steps=n)[0] for p, n in columns.items()]
        cells = (f"{time(r)}, {r.error:.1e}" if r.status == "ok" else r.status for r in own)
        lines.append([solver.replace("order", "Ours, order"), *cells])
    head = (f"{name}, {n} steps" for name, n in zip(names, columns.values(), strict=True))
    return markdown_table(["Solver", *head], *lines)


def tables():
    makers = _test_set, _large, _elements, _recordings, _uniform
    return [make() for make in makers]


if __name__ == "__main__":
    page = ROOT / "docs/performance.md"
    text = page.read_text(encoding="utf-8")
    for new in tables():
        old = re.search(re.escape(new.splitlines()[0]) + r"\n(\|.*\n)*", text)
        text = text.replace(old[0], new)
    page.write_text(text, encoding="utf-8")
