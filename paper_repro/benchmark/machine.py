"""Describes the machine and the versions that a benchmark ran on."""

import os
import platform
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

import psutil

from paper_repro.benchmark import peers


def hardware() -> str:
    """Return the processor, the memory and the operating system."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    kernels = os.environ.get("OPENBLAS_CORETYPE")
    return (
        f"{names[0] if names else platform.machine()}, {os.cpu_count()} cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, {platform.system()} {platform.machine()}"
        + (f", OpenBLAS {kernels} kernels" if kernels else "")
    )


def versions() -> str:
    """Return the versions of Python and of the packages being timed."""
    names = (name for name in ("numpy", "scipy", *peers.PACKAGES) if find_spec(name))
    packages = (f"{name} {version(name)}" for name in names)
    return ", ".join([f"Python {platform.python_version()}", *packages])
