"""Takes measurements, one at a time, and keeps them as rows."""

import json
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from paper_repro.arrays import Array, Data
from paper_repro.benchmark import cases, machine, probes
from paper_repro.benchmark.isolated import Probe, Result, measure
from paper_repro.benchmark.row import Row, Run, reason, to_columns
from paper_repro.benchmark.solvers import PAPERS_METHOD

# Tracing allocations slows a solve by up to this factor.
_TRACING = 5
_UNSTABLE = 1e3
_ERRORS = {"error": cases.end_error, "largest_error": cases.largest_error, "score": cases.score}
Errors = Sequence[str] | None
"""The columns of errors to fill. By default, the end error, or the other two for a whole run."""


class Table:
    """The rows so far."""

    def __init__(self, time_limit: float, repeat_time: float) -> None:
        self.time_limit, self.repeat_time = time_limit, repeat_time
        self.rows: list[Row] = []
        self._has_warned = False
        self._texts: dict[str, dict[str, str]] = {
            "titles": {},
            "problem_notes": {},
            "solver_notes": {},
        }

    def add(
        self,
        series: str,
        run: Run,
        *more: Probe,
        repeats: float = 1,
        errors: Errors = None,
        slowest_probed: float = math.inf,
    ) -> Row:
        """Time a run for `repeats` times the usual time. If it is quick, apply `more` probes."""
        (results,) = measure([run], probes.timing, self.time_limit, repeats * self.repeat_time)
        row = self._row(series, run, results, errors)
        for probe in more if row.status == "ok" and row.seconds < slowest_probed else ():
            (results,) = measure([run], probe, _TRACING * self.time_limit)
            row = replace(row, **results[0]) if results and "status" not in results[0] else row
        return self._keep(row)

    def add_results(
        self, series: str, run: Run, results: list[Result], errors: Errors = None
    ) -> Row:
        """Keep the fastest of these results. With none, the run counts as past the limit."""
        return self._keep(self._row(series, run, results, errors))

    def add_in_turns(self, series: str, runs: list[Run], repeats: float) -> None:
        """Time runs whose ratio matters, in turns in one process."""
        each = measure(runs, probes.timing, self.time_limit, repeats * self.repeat_time)
        for run, results in zip(runs, each, strict=True):
            self.add_results(series, run, results)

    def data(self) -> Data:
        """Return the arrays of an npz file."""
        return to_columns(self.rows) | {
            "time_limit": np.array(self.time_limit),
            "machine": np.array(machine.hardware()),
            "versions": np.array(machine.versions()),
            **{name: np.array(json.dumps(texts)) for name, texts in self._texts.items()},
        }

    def describe(self, run: Run) -> None:
        """Keep the title of a test problem, and what a reader must know of it and of the solver."""
        reference = cases.reference(run)
        self._texts["titles"][run.problem] = reference.case.title
        if reference.rtol:
            self._texts["problem_notes"][run.problem] = (
                f"There is no exact solution: the judge is our adaptive solver at rtol "
                f"{reference.rtol:g}, and errors near or below that mean little."
            )
        if run.solver == PAPERS_METHOD and not run.file:
            k, tau = run.history.k, run.history.tau
            self._texts["solver_notes"][run.solver] = (
                f"This is the paper's method, of order 1 with k = {k} poles and "
                + ("tau hat." if tau is None else f"tau = {tau:g}.")
            )

    def _keep(self, row: Row) -> Row:
        numbers = {k: v for k, v in vars(row).items() if isinstance(v, float) and not math.isnan(v)}
        measured = (f"{name}={value:.3g}" for name, value in numbers.items())
        print(row.problem, row.size, row.solver, row.n_steps, row.status, *measured, flush=True)
        self.rows.append(row)
        return row

    def _row(self, series: str, run: Run, results: list[Result], errors: Errors) -> Row:
        row = self._measured(series, run, results, errors)
        is_users = run.file or run.problem_file
        if is_users and row.status not in ("ok", "unsupported") and not self._has_warned:
            print(f"Warning: {run.solver} failed on {run.problem}: {reason(row)}")
            self._has_warned = True
        return row

    def _measured(self, series: str, run: Run, results: list[Result], errors: Errors) -> Row:
        row = Row(series, "time limit", run.problem, run.size, run.solver, run.n_steps, run.rtol)
        if not results:
            return row
        best: Result = {"status": "ok"} | min(results, key=lambda result: result.get("seconds", 0))
        errors = (
            (["largest_error", "score"] if run.whole else ["error"]) if errors is None else errors
        )
        if (outputs := best.pop("outputs", None)) and errors:
            best |= _scores(run, errors, *outputs)
        return replace(row, **best)


def _scores(run: Run, errors: Sequence[str], t: Array, y: Array) -> Result:
    if not (np.isfinite(t).all() and np.isfinite(y).all()):
        return {"status": "not finite" if run.file else "unstable"}  # a peer's has overflowed
    if run.file and (status := cases.coverage(t, cases.problem_of(run).t_end)) != "ok":
        return {"status": status}
    scores = {column: _ERRORS[column](run, t, y) for column in errors}
    is_stable = scores.get("score", max(scores.values())) < _UNSTABLE
    return {**scores, "status": "ok" if is_stable else "unstable"}
