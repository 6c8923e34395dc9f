"""Runs Python programs in forks of one process that has loaded Snakemake.

Loading it takes most of the time of a short run, and the tests make over a hundred runs. This
process never loads our package, so each fork imports the copy in its own folder.
"""

import gc
import json
import os
import signal
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

TIME_LIMIT = 900

# All workers and runs inherit this. With a BLAS thread for every core in each, they would fight.
os.environ |= {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}


def environment():
    """Return that of a run, which has no display."""
    return {k: v for k, v in os.environ.items() if not k.startswith(("DISPLAY", "PYTEST_"))}


_USUAL = environment()


@cache
def _server():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-P", __file__], text=True, env=_USUAL, **pipes)


def run(python, code, arguments, folder):
    """Return the exit status and all output of `python -c code arguments` in this folder."""
    if python != sys.executable or environment() != _USUAL:  # both matter before any import
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "timeout": TIME_LIMIT}
        command = [python, "-c", code, *arguments]
        done = subprocess.run(command, cwd=folder, env=environment(), text=True, **pipes)
        return done.returncode, done.stdout
    with tempfile.NamedTemporaryFile() as output:
        request = json.dumps([code, arguments, str(folder), output.name])
        print(request, file=_server().stdin, flush=True)
        return int(_server().stdout.readline()), Path(output.name).read_text()


def stop():
    if _server.cache_info().currsize:
        _server().communicate()


def _serve():
    import snakemake.cli
    import snakemake.workflow  # noqa: F401

    gc.freeze()  # or each fork would spend its last moments collecting all of that
    for line in sys.stdin:
        if child := os.fork():
            print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
            continue
        code, sys.argv[1:], folder, output = json.loads(line)
        signal.alarm(TIME_LIMIT)
        os.chdir(folder)
        sys.path.insert(0, folder)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        for stream in (1, 2):
            os.dup2(os.open(output, os.O_WRONLY | os.O_APPEND), stream)
        exec(code, {"__name__": "__main__"})
        return


if __name__ == "__main__":
    _serve()
