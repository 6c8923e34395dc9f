"""The parts of the benchmark: its problems, its solvers, and how one solve is measured."""
