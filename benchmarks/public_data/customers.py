"""Headline tests, calls to leads, and loan applications."""
import csv
import gzip
import random
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from .tables import status, write

# The archive's makers warn that visitors were not split at random from June 2013 to 10 January 2014.
UPWORTHY_SETS = {"upworthy-2014a": "2014-01-11", "upworthy-2014b": "2014-07-01"}
PAST_TESTS, ACTUAL_TESTS = 300, 200

# The bank's rows are in the order of their dates, and far more of the late leads were won.
BANK_PERIODS = {"bank-spring": slice(28_000, 34_000), "bank-late": slice(37_000, None)}

# What was known of a lead before any call.
BANK_FEATURES = ["age", "job", "marital", "education", "default", "housing", "loan", "pdays", "previous"]

LOAN_STAGES = {
    "A_PREACCEPTED": "qualified",
    "O_SENT": "offered",
    "O_SENT_BACK": "returned",
    "A_ACTIVATED": "signed",
    "A_DECLINED": "lost",
    "A_CANCELLED": "lost",
}
LOANS_OF_HALF = 2000


def upworthy(folder: Path, packages: Path) -> None:
    """A package is one variant of a test."""
    tests: dict[str, list[dict[str, str]]] = defaultdict(list)
    with open(packages, newline="", encoding="utf-8") as file:
        for package in sorted(csv.DictReader(file), key=lambda package: package["created_at"]):
            tests[package["clickability_test_id"]].append(package)

    for name, first_day in UPWORTHY_SETS.items():
        later = list(enumerate(test for test in tests.values() if len(test) > 1 and test[0]["created_at"] >= first_day))
        for part, own in ("past", later[:PAST_TESTS]), ("actual", later[PAST_TESTS:][:ACTUAL_TESTS]):
            rows = [(f"t{number}", f"v{variant}", package["clicks"], package["impressions"])
                    for number, test in own for variant, package in enumerate(test)]
            write(folder / "experiments" / name / f"{part}.csv", "test,variant,successes,trials", rows)


def bank(folder: Path, campaign: Path) -> None:
    """Each period is shuffled, and its leads go to the halves in turn."""
    with open(campaign, newline="") as file:
        everyone = list(csv.DictReader(file, delimiter=";"))

    for name, period in BANK_PERIODS.items():
        shuffled = random.Random(0).sample(everyone[period], len(everyone[period]))
        leads = [(f"lead-{number}", lead) for number, lead in enumerate(shuffled)]
        for parity, half in enumerate(["history", "actual"]):
            rows = [(job, lead["campaign"], status(lead["y"] == "yes")) for job, lead in leads[parity::2]]
            write(folder / "leads" / name / f"{half}.csv", "job,calls,status", rows)
        header = ",".join(["job", *("trade" if column == "job" else column for column in BANK_FEATURES)])
        features = [[job, *(lead[column] for column in BANK_FEATURES)] for job, lead in leads]
        write(folder / "leads" / name / "features.csv", header, features)


def stages_of(application: ElementTree.Element) -> Iterator[str]:
    """The stage in which the first work item began, and then the stage after each finished one, until it is closed."""
    stage, has_begun = "new", False
    for event in application.iterfind("{*}event"):
        fields = {field.attrib["key"]: field.attrib["value"] for field in event}
        activity, transition = fields["concept:name"], fields["lifecycle:transition"]
        is_closed = stage in ("signed", "lost")
        stage = stage if is_closed else LOAN_STAGES.get(activity, stage)
        if activity.startswith("W_") and transition == ("COMPLETE" if has_begun else "START"):
            yield stage
            if is_closed:
                return
            has_begun = True


def loans(folder: Path, log: Path) -> None:
    """A finished work item counts as a call. Applications that were closed with none are left out."""
    with gzip.open(log) as file:
        every = (list(stages_of(trace)) for trace in ElementTree.parse(file).iterfind("{*}trace"))
        called = list(enumerate(stages for stages in every if len(stages) > 1))

    for half, own in ("history", called[:LOANS_OF_HALF]), ("actual", called[LOANS_OF_HALF:][:LOANS_OF_HALF]):
        rows = [(f"L{number}", stage) for number, stages in own for stage in stages]
        write(folder / "contacts" / "loans" / f"{half}.csv", "lead,stage", rows)
