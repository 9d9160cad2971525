"""Turns public data into the tables that public_figures.py uses. docs/performance.md says where it is from.

Usage: prepare_data.py FOLDER KIND SOURCE...
"""
import sys
from pathlib import Path

from public_data import agents, curves, solvers

READERS = {"aslib": solvers.aslib, "swe-bench": agents.swe_bench, "taskset": curves.taskset}

if __name__ == "__main__":
    for source in sys.argv[3:]:
        READERS[sys.argv[2]](Path(sys.argv[1]), Path(source))
