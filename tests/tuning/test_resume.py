import json
import multiprocessing
import os
import random
import resource
import signal
import subprocess
import sys
import time

import pytest

import workbench as wb
from workbench.errors import WorkbenchError
from workbench.optimize import METHODS
from workbench.runs.storage import FORMAT, locked

FORK = multiprocessing.get_context("fork")
QUIET = {"check": False, "workers": 2}


def go_on(scenario, folder, **options):
    if (folder / "run.json").exists():
        return wb.resume(wb.Run(folder, _scenario=scenario), **QUIET)
    return wb.tune(scenario, out=folder, **QUIET, **options)


def contents(folder):
    return [(folder / name).read_bytes() for name in ("trials.jsonl", "best.json")]


def killed_and_resumed(scenario, tmp_path, **options):
    whole, cut = go_on(scenario, tmp_path / "whole", **options).path, tmp_path / "cut"
    log, rng = cut / "trials.jsonl", random.Random(options.get("optimizer", ""))
    size, kills = len(contents(whole)[0]), 0
    for share in sorted(rng.uniform(0, 0.6) for _ in range(3)):
        process = FORK.Process(target=go_on, args=(scenario, cut), kwargs=options)
        process.start()
        while process.is_alive() and not (log.exists() and log.stat().st_size > share * size):
            time.sleep(0.001)
        process.kill()
        process.join()
        kills += log.stat().st_size < size
    assert kills
    assert contents(go_on(scenario, cut).path) == contents(whole)


@pytest.mark.parametrize("optimizer", METHODS)
def test_kills_change_nothing_for_any_optimiser(quick, tmp_path, optimizer):
    killed_and_resumed(quick, tmp_path, optimizer=optimizer, budget=130)


def test_kills_change_nothing_for_the_puma(tmp_path):
    killed_and_resumed(wb.load("puma560"), tmp_path, budget=60)


@pytest.fixture
def run(quick, tmp_path):
    return go_on(quick, tmp_path / "run", budget=30)


def test_a_full_disk_is_named_and_costs_no_trial(quick, run, tmp_path):
    def tune_on_a_small_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))
        with pytest.raises(WorkbenchError, match=r"Cannot write .*workbench resume"):
            go_on(quick, tmp_path / "full", budget=30)

    (process := FORK.Process(target=tune_on_a_small_disk)).start()
    process.join()
    assert process.exitcode == 0 and 0 < wb.Run(tmp_path / "full").evaluations < 30
    assert contents(go_on(quick, tmp_path / "full").path) == contents(run.path)


def test_a_moved_run_can_be_extended(quick, run, tmp_path):
    longer = go_on(quick, tmp_path / "longer", budget=50)
    moved = run.path.rename(tmp_path / "moved é")
    assert contents(wb.resume(moved, budget=50, **QUIET).path) == contents(longer.path)
    with pytest.raises(WorkbenchError, match="50 trials already"):
        wb.resume(moved, budget=10)


def test_a_project_moved_whole_still_finds_its_robot(run, tmp_path, tmp_path_factory):
    home = tmp_path_factory.mktemp("elsewhere")
    for path in list(tmp_path.iterdir()):
        path.rename(home / path.name)
    assert wb.resume(home / "run", budget=35, **QUIET).evaluations == 35


def test_a_half_written_last_line_is_dropped_and_other_damage_is_located(run):
    log, before = run.path / "trials.jsonl", contents(run.path)
    log.write_bytes(before[0][:-40])
    (run.path / "best.json").unlink()
    assert contents(wb.resume(run.path, **QUIET).path) == before

    lines = before[0].splitlines(keepends=True)
    edited = json.loads(lines[6]) | {"params": json.loads(lines[0])["params"]}
    for damage in (b"{oops\n", b"", json.dumps(edited).encode() + b"\n"):
        log.write_bytes(damaged := b"".join([*lines[:6], damage, *lines[7:]]))
        with pytest.raises(WorkbenchError, match=r"trials.jsonl, line 7"):
            wb.resume(run.path, **QUIET)
        assert log.read_bytes() == damaged


def test_two_processes_cannot_write_one_run(run):
    def resume():
        with pytest.raises(WorkbenchError, match="Another process"):
            wb.resume(run, budget=40)

    with locked(run.path):
        (process := FORK.Process(target=resume)).start()
        process.join()
    assert process.exitcode == 0 and run.evaluations == 30


def test_a_run_from_a_newer_version_is_refused(run):
    record = json.loads((run.path / "run.json").read_text())
    (run.path / "run.json").write_text(json.dumps(record | {"format": FORMAT + 1}))
    with pytest.raises(WorkbenchError, match=f"format {FORMAT + 1}, from a newer workbench"):
        wb.Run(run.path)


def test_cma_es_asks_for_the_same_points_on_another_processor():
    code = (
        "import workbench as wb, numpy as np\n"
        "print(wb.minimize(lambda x: np.arange(24) @ x**2, [(-1, 2)] * 24, budget=500).cost)"
    )
    ours, older = (
        float(subprocess.check_output([sys.executable, "-c", code], env=os.environ | kernels))
        for kernels in ({}, {"OPENBLAS_CORETYPE": "Nehalem"})
    )
    assert ours == pytest.approx(older, rel=1e-9)
