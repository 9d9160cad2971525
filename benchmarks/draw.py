"""Draws the README's chart and takes its picture of a report, with the allot and the chromium on the PATH."""
import json
import random
import statistics
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUDGETS = [2, 4, 6, 9, 12, 16, 22, 30]
HISTORY, ACTUAL = (f"examples/portfolio-{half}.csv" for half in ("history", "actual"))
WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 760, 340, 50, 220, 40, 45
MOST_JOBS = 60
# With no history, much depends on which jobs are listed first.
ORDERS = 5


def allot(*words: str) -> str:
    return subprocess.run(["allot", *words], cwd=ROOT, check=True, capture_output=True, text=True).stdout


def replay(budget: int, *history: str, actual: str = ACTUAL) -> dict[str, float]:
    flags = f"--methods solver --interrupt restart --budget {budget}s --json".split()
    answer = json.loads(allot("backtest", *history, "--actual", actual, *flags))
    return {"reward": answer["reward"], **answer["baselines"]}


def replay_shuffled(budget: int) -> dict[str, float]:
    header, *runs = (ROOT / ACTUAL).read_text().splitlines(keepends=True)
    answers = []
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(ORDERS):
            random.Random(seed).shuffle(runs)
            Path(scratch, "runs.csv").write_text("".join([header, *runs]))
            answers.append(replay(budget, actual=f"{scratch}/runs.csv"))
    return {key: statistics.mean(answer[key] for answer in answers) for key in ("reward", "inTurn")}


def place(seconds: float, jobs: float) -> tuple[float, float]:
    x = LEFT + seconds / BUDGETS[-1] * (WIDTH - LEFT - RIGHT)
    return round(x, 1), round(HEIGHT - BOTTOM - jobs / MOST_JOBS * (HEIGHT - TOP - BOTTOM), 1)


def text(x: float, y: float, words: object, anchor: str = "start", colour: str = "#444") -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}">{words}</text>'


def chart() -> str:
    informed = [replay(budget, HISTORY) for budget in BUDGETS]
    cold = [replay_shuffled(budget) for budget in BUDGETS]
    lines = [
        ("Hindsight", "#8a94a0", [each["hindsight"] for each in informed]),
        ("Allot, with a history", "#1f6fd0", [each["reward"] for each in informed]),
        ("Allot, with none", "#2a9d78", [each["reward"] for each in cold]),
        ("The best solver and timeout", "#c4501b", [each["bestSingle"] for each in informed]),
        ("Equal shares of the time", "#b5539c", [each["inTurn"] for each in cold]),
    ]
    parts = [f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>']
    parts += [text(LEFT, 22, f"SAT instances solved, of {MOST_JOBS}"), text(place(15, 0)[0], HEIGHT - 6, "budget")]
    for jobs in range(0, MOST_JOBS + 1, 10):
        (x, y), (end, _) = place(0, jobs), place(BUDGETS[-1], jobs)
        parts += [f'<path d="M{x} {y}H{end}" stroke="#e4e7eb"/>', text(x - 8, y + 4, jobs, "end")]
    parts += [text(place(at, 0)[0], HEIGHT - BOTTOM + 18, f"{at} s", "middle") for at in range(0, BUDGETS[-1] + 1, 5)]
    label_at = 0.0
    for name, colour, solved in sorted(lines, key=lambda line: -line[2][-1]):
        points = " ".join("{},{}".format(*place(*point)) for point in zip([0, *BUDGETS], [0, *solved]))
        x, y = place(BUDGETS[-1], solved[-1])
        label_at = max(y + 4, label_at + 16)
        parts += [f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2.5"/>']
        parts += [text(x + 8, label_at, name, colour=colour)]
    size = f'width="{WIDTH}" height="{HEIGHT}" font-family="sans-serif" font-size="13"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size}>', *parts, "</svg>\n"])


def photograph(picture: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        page = f"{scratch}/plan.html"
        allot(*"plan examples/solver-history.csv --jobs examples/solver-jobs.csv --budget 10s --report".split(), page)
        flags = f"--headless --no-sandbox --hide-scrollbars --window-size=1100,760 --user-data-dir={scratch}".split()
        subprocess.run(["chromium", *flags, f"--screenshot={picture}", page], check=True, capture_output=True)


if __name__ == "__main__":
    (ROOT / "docs" / "reward.svg").write_text(chart())
    photograph(ROOT / "docs" / "report.png")
