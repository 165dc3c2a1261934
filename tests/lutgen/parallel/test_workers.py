"""Local workers, a real cluster on loopback, killed workers, and resuming."""

import os
import signal
import subprocess
import sys

import distributed
import numpy as np
import psutil
import pytest
from staging import STARTS, Stage, has_ended, kill, linux_only, stop, wait_until
from support import build

import lutgen
import lutlib
from lutgen.internal_engine import load_internal_engine
from lutgen.parallel import workers

SETTINGS = """
fluid = { eos = "lk", composition = { CH4 = 1 } }
mesh.p = { min = 1e5, max = 5e6, points = 110 }
mesh.T = { min = 220, max = 700, points = 250 }
interpolation.derivative_tolerance = 1e-2
"""


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    """A config of many chunks, and the checksum that one process gives."""
    folder = tmp_path_factory.mktemp("job")
    (folder / "c.toml").write_text(SETTINGS)
    return folder / "c.toml", lutgen.build(folder / "c.toml", folder / "t.nc", workers=1).checksum


def staged_build(config, folder, *options, start="fork", **staging):
    """Start ``lutgen build``. At the moment "saved", it has finished a few chunks."""
    arguments = ("build", config, "-o", folder / "t.nc", *options)
    return Stage(folder, start, "lutgen", *arguments, **staging)


def assert_builds(stage, table, checksum):
    done = stage.outcome()
    assert done.status == 0 and done.words[-1] == "childless", done
    assert lutlib.open_table(table).checksum == checksum


@pytest.mark.slow
@linux_only
@pytest.mark.parametrize("start", STARTS)
def test_a_worker_killed_while_it_writes_its_result_changes_nothing(job, tmp_path, start):
    with staged_build(job[0], tmp_path, "--workers=2", start=start, moments=["computed"]) as stage:
        kill(stage.hold_worker_mid_write())
        assert_builds(stage, tmp_path / "t.nc", job[1])


@pytest.mark.slow
@linux_only
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill"])
def test_an_interrupted_build_resumes(job, tmp_path, cli, ending):
    with staged_build(job[0], tmp_path, "--workers=2", moments=["saved"]) as stage:
        children = stage.paused_at("saved").children()
        assert len(children) == 2
        stop(children[0])
        stage.parent.send_signal(ending)
        done = stage.outcome()
        wait_until(lambda: all(map(has_ended, children)))
    if ending == signal.SIGINT:
        assert (done.status, done.words) == (130, ["childless"])
        assert done.err.endswith("interrupted; the same command resumes\n")
    assert "Traceback" not in done.err and not (tmp_path / "t.nc").exists()
    first = min(tmp_path.glob(".t.nc.chunks/*"))
    first.write_bytes(first.read_bytes()[:-8])
    assert "finished chunks were reused" in cli("build", job[0], "-o", "t.nc").err
    assert lutlib.open_table("t.nc").checksum == job[1]
    assert sorted(os.listdir()) == ["stage", "t.nc"]


@pytest.mark.slow
@linux_only
def test_a_build_in_the_background_of_a_script_ignores_ctrl_c(job, tmp_path):
    """A shell starts such a job with SIGINT ignored, since Ctrl-C is meant for the foreground."""
    staging = {"moments": ["saved"], "sigint": signal.SIG_IGN}
    with staged_build(job[0], tmp_path, "--workers=2", **staging) as stage:
        stage.paused_at("saved")
        stage.press_ctrl_c()
        assert_builds(stage, tmp_path / "t.nc", job[1])


@pytest.mark.slow
@linux_only
def test_chunks_of_another_config_are_not_reused(job, tmp_path, cli):
    with staged_build(job[0], tmp_path, "--workers=1", moments=["saved"]) as stage:
        kill(stage.paused_at("saved"))
    (tmp_path / "other.toml").write_text(SETTINGS.replace('"lk"', '"pr"'))
    done = cli("build", "other.toml", "-o", "t.nc")
    assert done.status == 0 and "reused" not in done.err


def open_local_workers(count):
    engine = load_internal_engine({"fluid": {"eos": "ideal", "composition": {"N2": 1}}})
    return workers.open_workers(engine, workers.Execution(workers=count))


def test_workers_that_keep_dying_end_the_build_with_an_error():
    children = psutil.Process().children()
    with open_local_workers(2) as pool, pytest.raises(OSError, match="keep dying"):
        pool.map("death", lambda *_: os._exit(1), np.zeros((1, 40_000)))
    assert psutil.Process().children() == children


def test_a_failed_map_leaves_nothing_for_the_next():
    points = np.arange(100_000.0)[None]
    with open_local_workers(2) as pool:
        with pytest.raises(ZeroDivisionError):
            pool.map("error", lambda *_: 1 / 0, points)
        assert np.array_equal(pool.map("double", lambda _, chunk: 2 * chunk, points), 2 * points)


def test_the_default_is_the_usable_cores_and_a_given_count_overrides_it(monkeypatch):
    monkeypatch.setattr(workers, "usable_cores", lambda: 3)
    with open_local_workers(None) as default, open_local_workers(5) as given:
        assert (default.local_cores, given.local_cores) == (3, 5)


@pytest.mark.slow
@linux_only
def test_a_cluster_gives_the_same_table_even_when_a_worker_dies(job, tmp_path):
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        distributed.LocalCluster(**options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        assert build(job[0], tmp_path / "client.nc", scheduler=client).checksum == job[1]
        assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
        victim = next(iter(client.run(os.getpid).values()))
        address = cluster.scheduler_address
        with staged_build(job[0], tmp_path, "--scheduler", address, moments=["saved"]) as stage:
            stage.paused_at("saved")
            os.kill(victim, signal.SIGKILL)
            assert_builds(stage, tmp_path / "t.nc", job[1])


@pytest.mark.slow
def test_a_users_model_and_coolprop_run_on_workers_beside_threads(tmp_path):
    """With another thread alive, workers are started afresh instead of forked."""
    script = """
import threading, time, numpy as np, lutgen
threading.Thread(target=time.sleep, args=(600,), daemon=True).start()
mesh = {"p": {"min": 1e5, "max": 1e6}, "T": {"min": 300, "max": 400}}
for eos, model in (("custom", lambda rho, T: 1e-5 * rho), ("coolprop", None)):
    config = {"fluid": {"eos": eos, "composition": {"N2": 1}}, "mesh": mesh}
    print(len({lutgen.build(config, "t.nc", workers=n, residual=model).checksum for n in (1, 2)}))
"""
    (tmp_path / "script.py").write_text(script)
    done = subprocess.run(
        [sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    assert done.stdout.split() == ["1", "1"], done.stderr
