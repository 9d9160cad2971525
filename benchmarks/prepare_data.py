"""Turns public data into the tables that public_figures.py uses. docs/performance.md says where it is from.

Usage: prepare_data.py FOLDER KIND SOURCE...
"""
import sys
from collections.abc import Callable
from pathlib import Path

from public_data import agents, curves, customers, optimisers, solvers

# These kinds make one set of tables from all their sources, and the others one from each.
READERS_OF_ALL: dict[str, Callable[[Path, list[Path]], None]] = {
    "bc-bench": agents.bc_bench,
    "partitioners": optimisers.partitioners,
    "minizinc": optimisers.minizinc,
}
READERS: dict[str, Callable[[Path, Path], None]] = {
    "aslib": solvers.aslib,
    "swe-bench": agents.swe_bench,
    "mcpmark": agents.mcpmark,
    "humaneval": agents.humaneval,
    "best-of-n": agents.best_of_n,
    "taskset": curves.taskset,
    "upworthy": customers.upworthy,
    "bank": customers.bank,
    "loans": customers.loans,
}

if __name__ == "__main__":
    if len(sys.argv) < 4 or sys.argv[2] not in {*READERS, *READERS_OF_ALL}:
        sys.exit(f"{__doc__}The kinds are {', '.join([*READERS, *READERS_OF_ALL])}.")
    folder, kind, sources = Path(sys.argv[1]), sys.argv[2], [Path(source) for source in sys.argv[3:]]
    if kind in READERS_OF_ALL:
        READERS_OF_ALL[kind](folder, sources)
    else:
        for source in sources:
            READERS[kind](folder, source)
