"""`paper-repro`: Snakemake with this package's Snakefile, writing to the current folder."""

import contextlib
import io
import sys
from importlib import import_module
from itertools import chain
from pathlib import Path
from typing import Any

from paper_repro.pipeline.cli import folders
from paper_repro.pipeline.freshness.imports import syntax_problem
from paper_repro.pipeline.freshness.provenance import version
from paper_repro.pipeline.layout import PROJECT, SNAKEFILE

# With any of these options, the user wants Snakemake's own words.
_IN_FULL = (
    *("dryrun", "verbose", "quiet", "logger", "printshellcmds", "debug", "stdout", "touch"),
    *("list", "summary", "detailed_summary", "dag", "d3dag", "rulegraph", "filegraph", "lint"),
    *("cleanup", "delete", "archive", "containerize", "export", "generate", "print_compilation"),
    *("conda_create_envs_only", "conda_cleanup_envs", "unlock"),
)


def _is_brief(options: Any) -> bool:
    given = (
        name for name, value in vars(options).items() if value or (name == "quiet" and value == [])
    )
    return not any(name.startswith(_IN_FULL) for name in given)


def _parsed(arguments: list[str]) -> tuple[Any, Any]:
    """Return Snakemake's parser and options, with our logger unless the user wants more."""
    from snakemake.cli import parse_args  # slow to load
    from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

    from paper_repro.pipeline.cli import progress

    LoggerPluginRegistry().register_plugin(progress.NAME, progress)
    # Unless it is named, Snakemake takes any folder called "default" for the profile.
    own = Path("profiles", "default")
    profile = own.absolute() if own.is_dir() else PROJECT / own
    ours = ["--snakefile", str(SNAKEFILE), "--workflow-profile", str(profile)]
    remarks, is_brief = io.StringIO(), False
    try:
        with contextlib.redirect_stderr(remarks):
            parser, options = parse_args([*ours, *arguments])
        is_brief = _is_brief(options)
    except SystemExit:  # a usage error, below a hundred lines that list every option
        remarks = io.StringIO("".join(remarks.getvalue().splitlines(keepends=True)[-1:]))
        raise
    finally:
        sys.stderr.write("" if is_brief else remarks.getvalue())
    if is_brief:
        options.logger = [progress.NAME]
        progress.keep_causes_of_groups()
    return parser, options


def _prepare(options: Any, arguments: list[str]) -> str | None:
    """Complete the options, or return one line on what is wrong with them."""
    # Imported here, the Snakefile's modules report a syntax error in one line, as the others do.
    from paper_repro.pipeline import wiring  # noqa: F401
    from paper_repro.pipeline.config import command_line, reading
    from paper_repro.pipeline.report import description, summary  # noqa: F401

    workdir = Path(options.directory or ".").absolute()
    if problem := folders.problem_with(workdir):
        return problem
    folders.move_caches_if_needed(workdir)
    try:
        files, entries = (list(chain(*uses)) for uses in command_line.every_use(arguments))
        options.config = [command_line.clean_entry(e) for e in entries or options.config or ()]
        options.configfile = [
            command_line.clean_copy(str(name), workdir) for name in files or options.configfile
        ]
    except reading.ConfigError as error:
        return f"Configuration error: {error}"
    return None


def _run(arguments: list[str]) -> str | int:
    """Return the exit status, or one line on what is wrong."""
    from paper_repro.pipeline.cli import usage

    if {"-h", "--help"} & set(arguments):
        print(usage.HELP)
        return 0
    if {"-v", "--version"} & set(arguments):
        print(*(f"{name} {version(name)}" for name in ("paper-repro", "snakemake")), sep="\n")
        return 0
    import_module("paper_repro.pipeline.freshness.recovery")  # which stops on native Windows
    from snakemake.cli import args_to_api
    from snakemake.exceptions import print_exception

    try:
        parser, options = _parsed(["--help"] if "--help-snakemake" in arguments else arguments)
        return _prepare(options, arguments) or int(not args_to_api(options, parser))
    except SyntaxError:
        raise
    except Exception as error:
        print_exception(error)
        return 1


def main() -> None:
    """Run the workflow with the arguments of the command line."""
    try:
        sys.exit(_run(sys.argv[1:]))
    except SyntaxError as error:
        sys.exit(syntax_problem(error))
