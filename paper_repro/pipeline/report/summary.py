"""The few lines that end a run."""

from pathlib import Path
from typing import Any

from paper_repro.claims import tables
from paper_repro.pipeline.jobs import ledger

_NAMED = 4
_TABLES = ("/claims.json", ".md", ".tex", ".csv")


def _listing(kind: str, paths: list[str], suffix: str) -> list[str]:
    names = sorted(path for path in paths if path.endswith(suffix))
    return names if len(names) <= _NAMED else [f"{len(names)} {kind}"]


def summary(dag: Any) -> str:
    """Return what a run has made, the jobs' warnings, the verdicts, and where the report is."""
    made = [str(path) for job in dag.jobs if dag.finished(job) for path in job.output]
    wanted = [str(path) for job in dag.jobs for path in job.output]
    parts = [
        *_listing("figures in figures/", made, ".png"),
        *_listing("data files in results/", made, ".npz"),
        *(path for path in made if path.startswith("results/") and path.endswith(_TABLES)),
    ]
    lines = [f"Made in {Path.cwd()}: {'; '.join(parts)}"] if parts else []
    for log in sorted(Path(name) for job in dag.jobs for name in job.log if Path(name).exists()):
        text = log.read_text(errors="replace")
        lines += [line for line in text.splitlines() if line.startswith("Warning: ")]
    if "results/claims.json" in wanted:
        entries = ledger.read(Path("results/claims.json"))
        lines += [f"{tables.tally(entries)} {tables.TALLY_NOTE}", *ledger.changes(entries)]
    if "results/report.html" in wanted:
        lines.append(f"The report is {Path('results/report.html').resolve()}")
    return "\n".join(lines) or "Done."
