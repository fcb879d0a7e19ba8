import csv
import os
import signal
from pathlib import Path

import pytest

import hbkl
from hbkl.results.locks import LOCK, wait_until_free
from tests.cli.program import call, ending, started, wait_for
from tests.results.cases import assert_whole, case_file, contents, creeping, names, summary_in


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    case_file(tmp_path)


def sweep(*arguments):
    return call("sweep", "case.yaml", *arguments)


def table(folder="outputs/plate"):
    with Path(folder, "sweep.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def test_the_product_is_run_once_and_collected():
    lists = "--vary", "discretization.p=4,5", "--vary", "material.thickness=0.1"
    assert sweep(*lists).exit_code == 0
    before = {row["folder"]: contents(f"outputs/plate/{row['folder']}") for row in table()}

    result = sweep(*lists[:3], "material.thickness=0.1,0.2", "--jobs", 2)
    assert (result.exit_code, result.stderr.count("finished before")) == (0, 2)
    assert before == {name: contents(f"outputs/plate/{name}") for name in before}
    rows = table()
    assert [row["discretization.p"] for row in rows] == ["4", "4", "5", "5"]
    deflections = [float(row["probes.centre.displacement.z"]) for row in rows]
    assert deflections == pytest.approx([1, 1 / 8, 1, 1 / 8], rel=1e-3)
    for row in rows:
        assert float(row["energy"]) == summary_in(f"outputs/plate/{row['folder']}")["energy"]


def test_a_member_whose_case_has_changed_is_run_again():
    for force in (1, 2):
        sweep("--vary", "discretization.p=3", "--set", f"loads.0.force={force}")
        assert float(table()[0]["reactions.force.z"]) == pytest.approx(-2 * force)


def test_failing_members_do_not_stop_the_rest():
    result = sweep("--vary", "boundary.0.edge==1/../..,u0,all", "-o", "out", "--quiet")
    rows = table("out")
    assert (result.exit_code, len(result.stderr.splitlines())) == (1, 2)
    assert [(row["status"], row["exit_code"]) for row in rows] == [
        ("failed", "2"),
        ("failed", "3"),
        ("max_iterations", "0"),
    ]
    assert rows[0]["boundary.0.edge"] == "'=1/../.."
    assert "free to" in rows[1]["message"] and rows[1]["energy"] == ""
    assert names(".") == ["case.yaml", "out"]


def test_a_missed_tolerance_is_a_result():
    for _ in range(2):
        assert sweep("--vary", "adaptivity.tolerance=1e-6").exit_code == 4
        assert [(row["exit_code"], row["iterations"]) for row in table()] == [("4", "3")]


def test_a_wrong_key_is_wrong_input():
    result = sweep("--vary", "material.thicknes=1,2")
    assert result.exit_code == 2 and "thickness" in result.stderr
    assert names(".") == ["case.yaml"]


@pytest.mark.parametrize(("number", "code"), [(signal.SIGTERM, 143), (signal.SIGKILL, -9)])
def test_members_end_with_the_sweep(number, code):
    case_file(".", adaptivity=creeping(1000))
    first = Path("outputs/plate/discretization.p=3")
    with started("sweep", "case.yaml", "--vary", "discretization.p=3,4", "--jobs", 1) as process:
        wait_for((first / "iter_001.vtu").exists)
        process.send_signal(number)
        assert ending(process)[0] == code
    wait_until_free(first)
    assert hbkl.read_history(first).status == "interrupted" and assert_whole(first) >= 2
    assert LOCK not in names(first) and not Path("outputs/plate/discretization.p=4").exists()


def test_a_killed_member_fails_alone_and_is_resumed_next_time():
    arguments = "--vary", "adaptivity.max_iterations=16,1", "--jobs", 1
    case_file(".", adaptivity=creeping(1))
    first = Path("outputs/plate/adaptivity.max_iterations=16")
    with started("sweep", "case.yaml", *arguments) as process:
        wait_for((first / "iter_001.vtu").exists)
        os.kill(int((first / LOCK).read_text()), signal.SIGKILL)
        assert ending(process)[0] == 1
    assert [row["exit_code"] for row in table()] == ["137", "0"]
    assert sweep(*arguments).exit_code == 0
    assert [row["iterations"] for row in table()] == ["16", "1"]
    assert "Resumed at iteration" in (first / "run.log").read_text()
