"""Gives benchmarks/prepare_data.py made-up files in each maker's format."""
import gzip
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(os.environ.get("ALLOT_REPOSITORY") or Path(__file__).parents[2])


@pytest.fixture
def put(tmp_path):
    def write(name, *lines):
        path = tmp_path / "source" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("".join(f"{line if isinstance(line, str) else json.dumps(line)}\n" for line in lines))
        return path
    return write


@pytest.fixture
def prepare(tmp_path):
    """Returns the rows of the tables that match a pattern, without their headers."""
    def run(kind, sources, pattern):
        script = ROOT / "benchmarks" / "prepare_data.py"
        subprocess.run([sys.executable, "-B", script, "data", kind, *sources], cwd=tmp_path, check=True)
        return [row for table in sorted(tmp_path.glob(f"data/{pattern}")) for row in table.read_text().splitlines()[1:]]
    return run


def test_mcpmark_prices_tokens_and_leaves_out_a_task_that_lacks_an_attempt(put, prepare):
    used = {"input_tokens": 1_000_000, "output_tokens": 100_000}
    for model in "deepseek-v3-2-thinking", "gpt-5-medium", "gpt-5-nano-medium", "o3":
        for task, usage in ("whole", used), ("broken", None if model == "gpt-5-medium" else used):
            runs = {"run-1": {"success": model == "gpt-5-medium", "token_usage": usage}}
            put(f"model_results/{model}/{task}.json", {"task": task, "service": "notion", "runs": runs})
    assert prepare("mcpmark", ["source"], "tries/mcp-three/*") == [
        "whole,notion,gpt-5-medium,2.25,ok",
        "whole,notion,gpt-5-nano-medium,0.09,failed",
    ]


def test_bc_bench_has_an_attempt_for_each_run(put, prepare):
    for run in 0, 1:
        result = {"scores": {"ResolutionRate": run}, "metrics": {"total_tokens": 9}}
        put(f"agent/{run}.jsonl", {"InstanceID": "bug", "Project": "Shopify", **result})
    rows = prepare("bc-bench", ["source/agent"], "tries/bc-bench/*")
    assert rows == ["bug,Shopify,agent,9,failed", "bug,Shopify,agent,9,ok"]


def test_humaneval_adds_up_the_calls_of_each_task(put, prepare):
    run = "LLMDebugger/output_data/simple/humaneval/gpt-4-turbo-2024-04-09/run1"
    call = {"type": "api_call", "model_name": "gpt-4-turbo-2024-04-09", "prompt_tokens": 100, "completion_tokens": 200}
    started = [{"type": "task_started", "task_id": task} for task in "ab"]
    put(f"{run}/calls.log", {"type": "run_started"}, started[0], call, call, started[1], call)
    put(f"{run}/results.jsonl", {"task_id": "a", "is_solved": True}, {"task_id": "b", "is_solved": False})
    rows = prepare("humaneval", ["source"], "tries/humaneval/*")
    assert sorted(rows) == ["a,all,gpt-4,0.014,ok", "b,all,gpt-4,0.007,failed"]


def test_a_samples_score_is_its_chance_of_beating_the_reference(put, prepare):
    judged = "bon_eval/alpaca_eval_n=16/annotations/annotations_ref=GPT35t/tulu-2-dpo-13b.0/judge/annotations.json"
    put(judged, [{"id": 3, "dataset": "koala", "output_2": "x" * 40, "preference": 1.75}])
    assert prepare("best-of-n", ["source"], "scores/best-of-n/*") == ["p3,koala,tulu-2-dpo-13b,10,0.75"]


def test_a_partition_scores_the_best_valid_objective_over_its_own(put, prepare):
    header = "graph,timeout,k,epsilon,imbalance,totalPartitionTime,km1,failed"
    tables = [
        put("km1_good.csv", header, "m.mtx.hgr,no,8,0.03,0.01,5,80,no", "m.mtx.hgr,no,2,0.03,0.01,1,10,no"),
        put("km1_quick.csv", header, "m.mtx.hgr,no,8,0.03,0.01,2,100,no", "m.mtx.hgr,no,8,0.03,0.5,3,20,no"),
    ]
    rows = prepare("partitioners", tables, "scores/partitioners/*")
    assert rows == ["m.mtx,matrix,good,5,1", "m.mtx,matrix,quick,2,0.8", "m.mtx,matrix,quick,3,0"]


def test_a_search_scores_between_the_worst_final_solution_and_the_best(put, prepare):
    challenge = put("results.json", {"results": {
        "solvers": ["a-free", "b-free", "c-free", "a-par"], "problems": ["tsp"], "kind": ["MIN"], "instances": [[0]],
        "results": [["SC"], ["S "], ["UNK"], ["SC"]], "times": [[9000], [1200000], [1200000], [1]],
        "step_times": [[[1000, 2000, 3000, 4000]], [[500]], [[]], [[1]]],
        "step_obj": [[[90, 80, 30, 10]], [[50]], [[]], [[10]]],
    }})
    assert [row.removeprefix("0-tsp-0,tsp,") for row in prepare("minizinc", [challenge], "scores/minizinc/*")] == [
        "a-free,1.0,0.25,progress",
        "a-free,3.0,0.625,progress",
        "a-free,4.0,1.0,progress",
        "a-free,9.0,1.0,ok",
        "b-free,0.5,0.25,progress",
        "b-free,1200,0.25,timeout",
        "c-free,1200,0.0,timeout",
    ]


def test_the_headline_tests_that_are_replayed_come_after_the_past_ones(put, prepare):
    packages = [f"2014-02-01 00:{test // 60:02}:{test % 60:02},id{test},{clicks},{1000 + test}"
                for test in reversed(range(301)) for clicks in (5, 7)]
    early = ["2013-12-01 00:00:00,early,1,10"] * 2
    archive = put("packages.csv", "created_at,clickability_test_id,clicks,impressions", *packages, *early)
    rows = prepare("upworthy", [archive], "experiments/upworthy-2014a/actual.csv")
    assert rows == ["t300,v0,5,1300", "t300,v1,7,1300"]


def test_a_leads_features_leave_out_what_only_the_call_showed(put, prepare):
    header = '"age";"job";"marital";"education";"default";"housing";"loan";"duration";"campaign";"pdays";"previous";"y"'
    lead = '{};"admin.";"single";"basic.9y";"no";"yes";"no";261;{};999;0;"{}"'
    campaign = put("bank.csv", header, *[lead.format(30, 1, "no")] * 37_000, lead.format(61, 3, "yes"))
    rows = prepare("bank", [campaign], "leads/bank-late/*")
    assert rows == ["lead-0,61,admin.,single,basic.9y,no,yes,no,999,0", "lead-0,3,ok"]


def test_a_loan_has_a_row_for_its_start_and_for_each_finished_work_item(tmp_path, prepare):
    def trace(events):
        fields = '<string key="concept:name" value="{}"/><string key="lifecycle:transition" value="{}"/>'
        steps = ((*event.split(":"), "COMPLETE") for event in events.split())
        return "<trace>" + "".join(f"<event>{fields.format(*step)}</event>" for step in steps) + "</trace>"

    signed = "A_PREACCEPTED W_a:SCHEDULE W_a:START O_SENT W_a W_b:START O_SENT_BACK W_b W_c:START A_ACTIVATED W_c W_d"
    traces = trace("A_SUBMITTED A_DECLINED") + trace(signed) + trace("W_a:START A_DECLINED W_a")
    (tmp_path / "log.xes.gz").write_bytes(gzip.compress(f'<log xmlns="urn:xes">{traces}</log>'.encode()))
    rows = prepare("loans", ["log.xes.gz"], "contacts/loans/*")
    assert rows == ["L0,qualified", "L0,offered", "L0,returned", "L0,signed", "L1,new", "L1,lost"]
