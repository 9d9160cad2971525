#!/usr/bin/env python3
"""Drives a plan from Python through one `allot next --stream` process.

    python3 ask_tell.py PLAN JOURNAL RUNS

RUNS is a table of what each job really does, which stands in for real work. Replace `carry_out` with yours.
"""
import csv
import json
import subprocess
import sys


def carry_out(run: dict[str, str], limit: float) -> dict[str, object]:
    """Works on a job for at most `limit` seconds, and says how that went."""
    if run["status"] != "timeout" and float(run["duration"]) <= limit:
        return {"status": run["status"], "duration": float(run["duration"])}
    return {"status": "timeout", "duration": limit}


def main(plan: str, journal: str, table: str) -> None:
    with open(table, newline="", encoding="utf-8") as file:
        runs = {row["job"]: row for row in csv.DictReader(file)}
    command = ["allot", "next", plan, "--journal", journal, "--stream"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8") as allot:
        for line in allot.stdout or []:
            decision = json.loads(line)
            if "error" in decision:
                sys.exit(decision["error"])
            if decision["action"] == "done":
                print(f"earned {decision['reward']}: {decision['reason']}")
                break
            result = carry_out(runs[decision["name"]], decision["limit"])
            print(json.dumps({"id": decision["id"], **result}), file=allot.stdin, flush=True)
    sys.exit(allot.returncode)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
