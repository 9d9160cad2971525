"""Writes twenty knapsack problems of very different sizes, as LP files. Usage: make_knapsacks.py FOLDER"""
import random
import sys
from pathlib import Path

folder = Path(sys.argv[1])
folder.mkdir(exist_ok=True)
luck = random.Random(1)
for number in range(20):
    items, sacks = luck.choice([20, 50, 100, 250, 500]), luck.choice([2, 5, 30])
    weights = [[luck.randint(1, 1000) for _ in range(items)] for _ in range(sacks)]
    # Values that follow the weights make a knapsack hard.
    values = [sum(column) // sacks + luck.randint(0, 500) for column in zip(*weights)]
    lines = ["Maximize", *(f"+ {value} x{item}" for item, value in enumerate(values)), "Subject To"]
    for row in weights:
        lines += [*(f"+ {weight} x{item}" for item, weight in enumerate(row)), f"<= {sum(row) // 4}"]
    lines += ["Binary", *(f"x{item}" for item in range(items)), "End"]
    (folder / f"{number:02}-{items}x{sacks}.lp").write_text("\n".join(lines) + "\n")
