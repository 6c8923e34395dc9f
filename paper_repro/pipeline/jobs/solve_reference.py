"""Makes the reference solve for a problem of the user's own."""

import sys
from pathlib import Path

from paper_repro.benchmark import reference_solve
from paper_repro.pipeline.atomic import replacing
from paper_repro.pipeline.freshness.recipe import Recipe
from paper_repro.user_files import InterfaceError


def main(job: Recipe) -> None:
    """Solve the problem, or say in the log why it cannot be judged."""
    try:
        with replacing(Path(job.outputs[0])) as kept:
            kept.write(reference_solve.solve(**job.settings))
    except InterfaceError as error:
        sys.exit(str(error))
