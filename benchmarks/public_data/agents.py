"""Agents' attempts at tasks."""
import json
from pathlib import Path

from .tables import status, write_halves


def swe_bench(folder: Path, leaderboards: Path) -> None:
    """The agents that report a cost for every task. A repository's owner is a group."""
    boards = json.loads(leaderboards.read_bytes())["leaderboards"]
    agents = {entry["name"]: entry.get("per_instance_details") or {} for board in boards for entry in board["results"]}
    tasks = max(map(len, agents.values()))
    complete = [agent for agent in agents.values() if sum(bool(run.get("cost")) for run in agent.values()) == tasks]
    attempts = [
        (task, task.split("__")[0], f"agent-{number:02}", attempt["cost"], status(attempt["resolved"]))
        for number, agent in enumerate(complete)
        for task, attempt in agent.items()
    ]
    write_halves(folder / "methods" / "swe-bench", "job,group,method,cost,status", attempts)
