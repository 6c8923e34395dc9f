# Finds the package that belongs to this workflow. It cannot use the package to do so.

import sys
from importlib import import_module
from pathlib import Path


def code_in(package):
    """Return the source files and the default configuration of a clone or an installation."""
    project = (
        package / "_project" if (package / "_project").is_dir() else package.parent
    )
    code = {
        path.relative_to(package): path.read_bytes()
        for path in package.rglob("[!.]*.py")
    }
    return code, (project / "workflow" / "config.yaml").read_bytes()


def load_package(project):
    """Import the package of this project, whichever one is installed.

    Python loads a package once, so a second clone, as a second module, gets that of the first.
    """
    own = project.parent if project.name == "_project" else project / "paper_repro"
    if not (own / "__init__.py").is_file():
        return
    if own.parent == project:
        sys.path.insert(0, str(project))
    loaded = Path(import_module("paper_repro").__file__).resolve().parent
    if loaded != own and code_in(loaded) != code_in(own):
        sys.exit(
            f"The workflow in {project} cannot run with the package in {loaded}, which is already "
            "loaded: their code or default configuration differs, and one process can hold only "
            "one copy. Run each clone in a Snakemake run of its own."
        )


load_package(Path(str(workflow.current_basedir)).resolve().parents[1])
