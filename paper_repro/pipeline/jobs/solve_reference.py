"""Job: solve_reference PARAMETERS LIMIT OUTPUT FILE..., for a problem of the user's own."""

import json
import sys
from pathlib import Path

from paper_repro.benchmark import reference_solve
from paper_repro.pipeline.atomic import replacing
from paper_repro.pipeline.freshness import reads, recipes
from paper_repro.user_files import InterfaceError


def main(parameters: str, time_limit: str, output: str, *files: str) -> None:
    """Solve the problem, or say in the log why it cannot be judged."""
    try:
        with recipes.judge(parameters, output, files).stamped() as record:
            with reads.recorded() as record["reads"]:
                solved = reference_solve.solve(json.loads(parameters)["file"], float(time_limit))
            with replacing(Path(output)) as kept:
                kept.write(solved)
    except InterfaceError as error:
        print(error)
        sys.exit(1)
