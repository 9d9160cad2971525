"""A table in memory gives what its own CSV gives."""
import random

import pandas
import pytest

import allot
from allot._tables import as_file

NAMES = [
    lambda job: f"task {job}",
    lambda job: job,
    lambda job: job / 4,
    lambda job: f'say "{job}", naïvely',
]


def made_up(seed):
    """Runs of two solvers, as people hold them. The second value says whether the CSV needs the index."""
    luck = random.Random(seed)
    name = NAMES[seed % len(NAMES)]
    frame = pandas.DataFrame(
        {"job": name(job), "solver": solver, "duration": round(luck.lognormvariate(0, 1), 3), "status": "ok"}
        for job in range(12)
        for solver in ("quick", "slow")
    )
    lost = frame.sample(3, random_state=seed).index
    frame.loc[lost, ["duration", "status"]] = [None, "timeout"]
    if luck.random() < 0.3:
        frame = frame.convert_dtypes()
    return [
        (frame, False),
        (frame.sample(frac=1, random_state=seed), False),
        (frame.set_index("job"), True),
        (frame.set_index(["job", "solver"]), True),
        (frame.pivot(index="job", columns="solver", values="duration"), True),
    ][seed % 5]


@pytest.mark.parametrize("seed", range(20))
def test_a_frame_reads_as_its_csv_does(seed, tmp_path):
    frame, has_index = made_up(seed)
    frame.to_csv(tmp_path / "runs.csv", index=has_index)
    flags = {"methods": "solver"} if "duration" in frame else {"wide": True}
    of_frame, of_file = (
        allot.command("inspect", path, cutoff="30s", **flags)["runs"]
        for path in (as_file(frame, tmp_path / "frame"), tmp_path / "runs.csv")
    )
    assert of_frame == of_file
    assert len(of_file) >= 21
