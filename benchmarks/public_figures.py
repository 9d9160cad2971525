"""Prints the tables of docs/performance.md that come from public data, by backtests with the allot on the PATH.

Usage: public_figures.py FOLDER [SECTION...]. prepare_data.py fills the folder. The sections are batches, methods,
tries, scores, forecasts, splits, leads, contacts, tests, curves and races, and times if it is named.
"""
import csv
import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import allot

# In seconds, dollars or calls: one in which about half of the jobs can be done, and one several times that.
BUDGETS = {
    "ASP-POTASSCO": [1567, 7834],
    "MAXSAT12-PMS": [4566, 22831],
    "SAT11-INDU": [5111, 25553],
    "SAT12-INDU": [5139, 25695],
    "swe-bench": [5, 20, 80],
    "loans": [1430, 4290, 8570],
    "bank-late": [390, 1160],
    "bank-spring": [620, 1860],
}
# The tries on record, and budgets from tight to ample.
SCORED = {
    "best-of-n": (11, ["88000tokens", "250000tokens", "500000tokens"]),
    "minizinc": (1, ["475s", "1900s", "9500s"]),
    "partitioners": (10, ["310s", "1500s", "7600s"]),
}


def row(*cells: object) -> None:
    print("|", " | ".join(f"{cell:,.0f}" if isinstance(cell, (int, float)) else str(cell) for cell in cells), "|")


def table(*headings: str) -> None:
    print()
    row(*headings)
    print("|---" * len(headings) + "|")


def scenarios(folder: Path) -> Iterator[tuple[Path, int]]:
    return ((scenario, budget) for scenario in sorted(folder.iterdir()) for budget in BUDGETS.get(scenario.name, []))


def backtest(task: Path, *history: Path, **flags: Any) -> dict[str, Any]:
    answer = allot.command("backtest", *history, actual=task / "actual.csv", **flags)
    return {**answer, **answer["baselines"]}


def slower(history: Path, factor: float, copy: Path) -> Path:
    """The history of a machine that takes so many times as long."""
    with open(history, newline="") as source, open(copy, "w", newline="") as target:
        header, *runs = csv.reader(source)
        scaled = [(job, group, float(time) * factor, status) for job, group, time, status in runs]
        csv.writer(target).writerows([header, *scaled])
    return copy


def batches(data: Path) -> None:
    table("Scenario", "Budget, s", "No history", "Equal shares", "History from a machine ten times slower",
          "Own history", "Best single timeout", "Hindsight")
    for task, budget in scenarios(data / "batches"):
        cold = backtest(task, budget=budget)
        own = backtest(task, task / "history.csv", budget=budget)
        with tempfile.TemporaryDirectory() as scratch:
            foreign = backtest(task, slower(task / "history.csv", 10, Path(scratch, "history.csv")), budget=budget)
        row(task.name, budget, cold["reward"], cold["equalShares"], foreign["reward"], own["reward"],
            own["tunedTimeout"], own["hindsight"])


def methods(data: Path) -> None:
    table("Scenario", "Budget", "Allot", "With features", "Best single method", "Fixed schedule", "Hindsight",
          "Allot with no history", "Equal shares")
    for task, budget in scenarios(data / "methods"):
        features = task / "features.csv"
        has_features = features.exists()
        flags: dict[str, Any] = {"methods": "method", "budget": budget, "interrupt": has_features and "restart"}
        plain = backtest(task, task / "history.csv", **flags)
        informed = backtest(task, task / "history.csv", features=features, **flags)["reward"] if has_features else ""
        rules = [plain[key] for key in ("bestSingle", "fixedSchedule", "hindsight")]
        cold = backtest(task, **flags)
        row(task.name, budget, plain["reward"], informed, *rules, cold["reward"], cold["inTurn"])


def holds(answer: dict[str, Any]) -> bool:
    return bool(answer["range"][0] <= answer["reward"] <= answer["range"][1])


def tries(data: Path) -> None:
    """Each half of a set is planned from the other. A budget is a share of what all its recorded attempts cost."""
    table("Budget", "Runs", "Fixed cascade", "Allot", "Allot with no history", "Hindsight", "The range held")
    runs: dict[str, list[list[float]]] = {"3%": [], "10%": [], "30%": []}
    for task, halves, budget in itertools.product(sorted((data / "tries").iterdir()), ("ab", "ba"), runs):
        history, actual = (task / f"{half}.csv" for half in halves)
        with open(actual, newline="") as file:
            attempts = Counter((run["job"], run["method"]) for run in csv.DictReader(file))
        flags: dict[str, Any] = {"methods": "method", "tries": min(attempts.values()), "budget": budget}
        answer = allot.command("backtest", history, actual=actual, **flags)
        cold, rules = allot.command("backtest", actual=actual, **flags), answer["baselines"]
        solved = rules["cascade"], answer["reward"], cold["reward"], rules["hindsight"]
        runs[budget].append([*(each / rules["loop"] for each in solved), holds(answer)])
    for budget, found in {**runs, "All": [run for part in runs.values() for run in part]}.items():
        *ratios, held = zip(*found)
        row(budget, len(found), *(f"{statistics.geometric_mean(column):.2f}" for column in ratios), sum(held))


def seconds(program: str, *arguments: object) -> float:
    began = time.perf_counter()
    subprocess.run([program, "plan", *map(str, arguments)], check=True, capture_output=True)
    return time.perf_counter() - began


def as_passes(history: Path, copy: Path) -> Path:
    """The same attempts, of which those above the median score pass."""
    with open(history, newline="") as source, open(copy, "w", newline="") as target:
        runs = [run for run in csv.DictReader(source) if run.get("status") != "progress"]
        median = statistics.median(float(run["score"]) for run in runs)
        writer = csv.DictWriter(target, [*(key for key in runs[0] if key not in ("score", "status")), "status"])
        writer.writeheader()
        for run in runs:
            run["status"] = "ok" if float(run.pop("score")) > median else run.get("status", "").replace("ok", "")
            writer.writerow({**run, "status": run["status"] or "failed"})
    return copy


def scores(data: Path) -> None:
    table("Set", "Budget", "Allot", "Best-of-n", "Equal shares", "Hindsight", "Allot with no history",
          "The better rule, with any one method")
    for name, (attempts, budgets) in SCORED.items():
        task = data / "scores" / name
        for budget in budgets:
            flags: dict[str, Any] = {"methods": "method", "tries": attempts, "budget": budget}
            answer = backtest(task, task / "history.csv", **flags)
            cold = backtest(task, **flags)
            row(name, budget, *(answer[key] for key in ("reward", "bestOfN", "equalShares", "hindsight")),
                cold["reward"], max(cold["bestOfN"], cold["equalShares"]))


def times(data: Path) -> None:
    """Plans for scores beside those for the same rows as passes, and others beside the build in ALLOT_EARLIER."""
    table("Scores", "Seconds", "Over those for passes and failures")
    for name, (attempts, budgets) in SCORED.items():
        scored = data / "scores" / name / "history.csv"
        words = "--methods", "method", "--tries", attempts, "--budget", budgets[1]
        own = seconds("allot", scored, *words)
        with tempfile.TemporaryDirectory() as scratch:
            plain = seconds("allot", as_passes(scored, Path(scratch, "passes.csv")), *words)
        row(name, f"{own:.1f}", f"{own / plain:.2f}")

    table("History", "This build, s", "Over the other's")
    plans: dict[Path, list[object]] = {}
    for task in sorted((data / "tries").iterdir()):
        in_tokens = "tokens" in (task / "a.csv").read_text().partition("\n")[0]
        plans[task / "a.csv"] = ["--tries", 4, "--budget", "3e7tokens" if in_tokens else "10USD"]
    for task, budget in scenarios(data / "methods"):
        plans.setdefault(task / "history.csv", ["--budget", budget])
    ratios = []
    for history, flags in plans.items():
        now, before = (seconds(tool, history, "--methods", "method", *flags)
                       for tool in ("allot", os.environ["ALLOT_EARLIER"]))
        ratios.append(now / before)
        row(history.parent.name, f"{now:.1f}", f"{ratios[-1]:.2f}")
    row("Geometric mean", "", f"{statistics.geometric_mean(ratios):.2f}")


def forecasts(data: Path) -> None:
    table("History", "Runs", "The range held")
    for label, rows in ("Half of a scenario", None), ("30 past runs", 30):
        held = []
        for task, budget in itertools.product(sorted((data / "forecasts").iterdir()), ("1%", "5%", "25%")):
            with tempfile.TemporaryDirectory() as scratch:
                header, *past = (task / "history.csv").read_text().splitlines(keepends=True)
                Path(scratch, "history.csv").write_text("".join([header, *past[:rows]]))
                held.append(holds(backtest(task, Path(scratch, "history.csv"), budget=budget)))
        row(label, len(held), sum(held))


def splits(data: Path) -> None:
    table("Tests", "Visitors", "Batch", "Allot", "Thompson sampling", "Even split")
    for task in sorted((data / "experiments").iterdir()):
        for budget, batch in (10_000, 1000), (100_000, 5000):
            answer = backtest(task, budget=budget, batch=batch, split=True)
            regrets = [answer["hindsight"] - answer[key] for key in ("reward", "thompson", "evenSplit")]
            row(task.name, budget, batch, *(f"{regret:,.1f}" for regret in regrets))


def leads(data: Path) -> None:
    table("Call list", "Calls", "Allot", "With no history", "Any order, with the best cap on calls", "Hindsight")
    for task, budget in scenarios(data / "leads"):
        flags: dict[str, Any] = {"features": task / "features.csv", "interrupt": "pause", "budget": f"{budget}calls"}
        answer = backtest(task, task / "history.csv", **flags)
        row(task.name, budget, answer["reward"], backtest(task, **flags)["reward"], answer["tunedTimeout"],
            answer["hindsight"])


def contacts(data: Path) -> None:
    table("Calls", "Allot", "Latest stage first", "Best fixed number of calls", "Hindsight")
    for task, budget in scenarios(data / "contacts"):
        answer = backtest(task, task / "history.csv", won="signed", lost="lost", budget=f"{budget}calls")
        row(budget, *(answer[key] for key in ("reward", "latestStage", "bestCap", "hindsight")))


def tests(data: Path) -> None:
    rules = {
        "Random order": "random",
        "Shortest first": "shortestFirst",
        "Most recently failed first": "recentlyFailedFirst",
        "Greedy": "greedy",
        "Hindsight": "hindsight",
    }
    table("History", "Budget", "Allot", *rules)
    for history in sorted((data / "ci").glob("*.csv")):
        for budget in "10%", "50%":
            answer = allot.command(
                "backtest", history, rolling="Cycle", reward="failed", status="1=failed", budget=budget
            )
            row(history.stem, budget, answer["reward"], *(answer["baselines"][key] for key in rules.values()))


def curves(data: Path) -> None:
    tasks = sorted((data / "curves").iterdir())
    table("Steps", "Task", "No history", "The next task's", "All other tasks'", "Its own",
          "Successive halving", "Hyperband")
    for budget in 100, 300:
        regrets = []
        for place, task in enumerate(tasks):
            others = [other / "history.csv" for other in tasks[place + 1:] + tasks[:place]]
            histories: list[list[Path]] = [[], others[:1], others, [task / "history.csv"]]
            answers = [backtest(task, *history, minimize=True, candidates=100, budget=budget) for history in histories]
            rules = [answers[0]["successiveHalving"], answers[0]["hyperband"]]
            regrets.append([*(each["regret"] for each in answers), *rules])
            row(budget, task.name, *(f"{regret:.4f}" for regret in regrets[-1]))
        means = [statistics.mean(column) for column in zip(*regrets)]
        row(budget, "Mean, over successive halving's", *(f"{mean / means[-2]:.2f}" for mean in means))


def races(data: Path) -> None:
    """On the curves that record_curves.py writes."""
    table("Curves", "Allot", "Hyperband", "Successive halving")
    for task in sorted((data / "families").iterdir()):
        answer = backtest(task, minimize=True, candidates=100, budget=300)
        row(task.name, *(f"{answer[key]:.2g}" for key in ("regret", "hyperband", "successiveHalving")))


if __name__ == "__main__":
    every = batches, methods, tries, scores, forecasts, splits, leads, contacts, tests, curves, races
    sections = {section.__name__: section for section in (*every, times)}
    for name in sys.argv[2:] or [section.__name__ for section in every]:
        sections[name](Path(sys.argv[1]))
