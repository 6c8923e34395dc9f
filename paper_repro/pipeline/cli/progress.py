"""A logger plugin for Snakemake: a progress bar or a few lines, and a failure in short."""

import logging
import sys
from pathlib import Path
from typing import Any

from snakemake.jobs import GroupJob
from snakemake_interface_logger_plugins.base import LogHandlerBase
from tqdm import tqdm

NAME = "paper-repro"
_LOG_LINES = 3
_MILESTONES = 4
_LOCKED = (
    "Another run is using this folder. Wait for it, or if you know that none is running on any "
    "host, run once with --unlock."
)
# Snakemake's words around a failure, which add nothing to its cause.
_CHATTER = (
    "RuleException",
    "Exiting because",
    "Shutting down",
    "At least one job",
    "Removing output",
    "Will exit",
)


def keep_causes_of_groups() -> None:
    """Have Snakemake log why a batch of cluster jobs has failed. It drops that message."""
    log = GroupJob.log_error
    GroupJob.log_error = lambda group, msg=None, **fields: log(group, cause=msg, **fields)


class LogHandler(LogHandlerBase):
    """Snakemake's own log file still gets everything."""

    writes_to_stream = has_filter = has_formatter = True
    writes_to_file = needs_rulegraph = False

    def __post_init__(self) -> None:
        self._bar: tqdm[Any] | None = None
        self._milestone, self._said = 0, set[str]()

    def emit(self, record: logging.LogRecord) -> None:
        """Show what a user needs of one of Snakemake's records."""
        event, text, fields = str(getattr(record, "event", "")), record.getMessage(), vars(record)
        is_chatter = text.removeprefix("WorkflowError:").strip().startswith(_CHATTER)
        if event == "progress":
            self._advance(fields["done"], fields["total"])
        elif event == "job_error":
            self._say(f"A job of the rule {fields['rule_name']} failed.")
            self._show_cause(fields.get("rule_msg"), fields.get("log") or [])
        elif event == "group_error":  # each of its jobs has a record of its own too
            self._show_cause(fields.get("cause"), fields["aux_logs"])
        elif fields.get("exception") == "LockException":
            self._say(_LOCKED)
        elif event == "summary" or text.startswith(("Nothing to be done", "Report created")):
            self.flush()
            self._say(text)
        elif record.levelno >= logging.WARNING and event in ("", "error") and not is_chatter:
            self._say(text)

    def flush(self) -> None:
        """End the bar."""
        if self._bar is not None:
            self._bar.close()
            self._bar = None

    def _say(self, text: str) -> None:
        if text not in self._said:  # the jobs of a batch, or an older Snakemake, repeat a failure
            self._said.add(text)
            tqdm.write(text, file=sys.stderr)

    def _advance(self, done: int, total: int) -> None:
        if sys.stderr.isatty():
            if self._bar is None:
                layout = "{l_bar}{bar}| {n} of {total} jobs"
                self._bar = tqdm(total=total, bar_format=layout, mininterval=0)
            self._bar.update(done - self._bar.n)
        elif (milestone := _MILESTONES * done // total) > self._milestone:
            self._milestone = milestone
            self._say(f"{done} of {total} jobs done")

    def _show_cause(self, message: str | None, logs: list[str]) -> None:
        if message:  # from a cluster's scheduler
            self._say(message.splitlines()[0])
        for log in map(Path, logs):
            lines = log.read_text(errors="replace").splitlines() if log.exists() else []
            # The cause ends a traceback, below the indented frames.
            causes = [line for line in lines[-_LOG_LINES:] if line[:1].strip()]
            if lines:
                self._say("".join(f"  {line}\n" for line in causes) + f"Its log is {log.resolve()}")
