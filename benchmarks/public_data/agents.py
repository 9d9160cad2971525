"""Agents' attempts at tasks."""
import json
import random
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .tables import Row, status, write_halves

# Dollars for a million tokens in, and out, by the start of a model's name. They are the prices at the time of the runs.
PRICES = {
    "claude-opus-4-5": (5, 25),
    "claude-sonnet-4": (3, 15),
    "deepseek-v3-1": (0.21, 0.79),
    "deepseek-v3-2": (0.27, 0.4),
    "gpt-3.5": (0.5, 1.5),
    "gpt-4-turbo": (10, 30),
    "gpt-5": (1.25, 10),
    "gpt-5-mini": (0.25, 2),
    "gpt-5-nano": (0.05, 0.4),
    "gpt-oss-120b": (0.072, 0.28),
    "grok-code-fast-1": (0.2, 1.5),
    "o3": (2, 8),
}
MCPMARK_SETS = {
    "mcp-one": ["deepseek-v3-2-thinking"],
    "mcp-three": ["gpt-5-medium", "gpt-5-mini-medium", "gpt-5-nano-medium"],
    "mcp-eight": ["claude-opus-4-5-high", "claude-sonnet-4", "deepseek-v3-1-terminus-thinking", "gpt-5-low",
                  "gpt-5-mini-high", "gpt-oss-120b", "grok-code-fast-1", "o3"],
}
HUMANEVAL_SETUPS = {
    "gpt-3.5": "simple/humaneval/gpt-3.5-turbo-0125",
    "gpt-4": "simple/humaneval/gpt-4-turbo-2024-04-09",
    "warming-gpt-3.5": "simple_incr_temp/humaneval/gpt-3.5-turbo-0613-5step",
    "warming-gpt-4": "simple_incr_temp/humaneval/gpt-4-turbo-0409-5step",
}
CHARACTERS_OF_TOKEN = 4


def dollars(model: str, tokens_in: int, tokens_out: int) -> float:
    price_in, price_out = PRICES[max((start for start in PRICES if model.startswith(start)), key=len)]
    return (price_in * tokens_in + price_out * tokens_out) / 1e6


def json_lines(path: Path) -> Iterator[dict[str, Any]]:
    return (json.loads(line) for line in path.read_bytes().splitlines() if line.strip())


def write_tries(folder: Path, unit: str, attempts: list[Row]) -> None:
    """Leaves out tasks that lack an attempt, so that a replay can give any task all its tries."""
    paid = [attempt for attempt in attempts if attempt[3]]
    counts = Counter(attempt[0] for attempt in paid)
    most = max(counts.values())
    complete = [attempt for attempt in paid if counts[attempt[0]] == most]
    write_halves(folder, f"job,group,method,{unit},status", complete, halves=("a", "b"))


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


def mcpmark(folder: Path, repository: Path) -> None:
    """The service that a task uses is its group."""
    for name, models in MCPMARK_SETS.items():
        attempts: list[Row] = []
        for model in models:
            for path in sorted((repository / "model_results" / model).glob("*.json")):
                task = json.loads(path.read_bytes())
                for run in task["runs"].values():
                    used = run["token_usage"] or {}
                    cost = dollars(model, used.get("input_tokens") or 0, used.get("output_tokens") or 0)
                    attempts.append((task["task"], task["service"], model, round(cost, 6), status(run["success"])))
        write_tries(folder / "tries" / name, "cost", attempts)


def bc_bench(folder: Path, agents: list[Path]) -> None:
    """Each file in an agent's folder is one run over all the bugs. A bug's project is its group."""
    attempts: list[Row] = [
        (bug["InstanceID"], bug["Project"], agent.name, bug["metrics"]["total_tokens"],
         status(bug["scores"]["ResolutionRate"]))
        for agent in agents
        for run in sorted(agent.glob("*.jsonl"))
        for bug in json_lines(run)
    ]
    write_tries(folder / "tries" / "bc-bench", "tokens", attempts)


def logged_costs(log: Path) -> dict[str, float]:
    """A call belongs to the task that was started last."""
    costs: dict[str, float] = {}
    for event in json_lines(log):
        if event.get("type") == "task_started":
            task = event["task_id"]
            costs[task] = 0
        elif event.get("type") == "api_call":
            costs[task] += dollars(event["model_name"], event["prompt_tokens"], event["completion_tokens"])
    return costs


def humaneval(folder: Path, repository: Path) -> None:
    attempts: list[Row] = []
    for setup, place in HUMANEVAL_SETUPS.items():
        for run in sorted((repository / "LLMDebugger" / "output_data" / place).glob("run*")):
            [log], [results] = run.glob("*.log"), run.glob("*.jsonl")
            costs = logged_costs(log)
            for task in json_lines(results):
                cost = round(costs.get(task["task_id"], 0), 7)
                attempts.append((task["task_id"], "all", setup, cost, status(task["is_solved"])))
    write_tries(folder / "tries" / "humaneval", "cost", attempts)


def best_of_n(folder: Path, repository: Path) -> None:
    """The judge's preference runs from 1, for the reference's answer, to 2, for the sample."""
    judged = repository / "bon_eval" / "alpaca_eval_n=16" / "annotations" / "annotations_ref=GPT35t"
    samples: list[Row] = [
        (f"p{sample['id']}", sample["dataset"], "tulu-2-dpo-13b",
         max(1, len(sample["output_2"]) // CHARACTERS_OF_TOKEN), round(sample["preference"] - 1, 4))
        for path in sorted(judged.glob("*/*/annotations.json"))
        for sample in json.loads(path.read_bytes())
    ]
    # The files are not in the order in which the samples were drawn.
    random.Random(0).shuffle(samples)
    write_halves(folder / "scores" / "best-of-n", "job,group,method,tokens,score", samples)
