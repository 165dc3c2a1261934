"""The pool of local workers, with a death, Ctrl-C or the parent's kill at every kind of moment."""

import errno
import importlib
import os
import signal
import threading
from contextlib import ExitStack, closing

import psutil
import pytest
from staging import (
    STARTS,
    Stage,
    has_ended,
    kill,
    linux_only,
    run_until_blocked,
    stop,
    wait_for_status,
    wait_until,
)

from lutgen.parallel import pool

pytestmark = linux_only


def starting_worker(stage):
    worker = stage.paused_at("starting")
    wait_until(lambda: len(stage.parent.children()) == 2)
    return worker


def idle_worker(stage):
    return stage.paused_at("idle").children()[0]


def reading_worker(stage):
    """It has read a part of its call, and waits for the rest."""
    worker = idle_worker(stage)
    stop(worker)
    stage.parent.resume()
    wait_for_status(stage.reached("sending"), psutil.STATUS_SLEEPING)
    stop(stage.parent)
    run_until_blocked(worker)
    return worker


# For each state of a worker: the moments that lead to it, and how to catch a worker in it.
STATES = {
    "starting": (["starting"], starting_worker),
    "idle": (["idle"], idle_worker),
    "reading": (["idle", "sending"], reading_worker),
    "busy": (["busy"], lambda stage: stage.reached("busy")),
    "stopped": (["computed"], lambda stage: stage.paused_at("computed")),
    "writing": (["computed"], Stage.hold_worker_mid_write),
}


@pytest.fixture
def catch(tmp_path):
    """Run a pool until a worker is in a given state, and give the stage and that worker."""

    def run(start, state, *twists):
        moments, find_worker = STATES[state]
        stage = stages.enter_context(Stage(tmp_path, start, "pool", *twists, moments=moments))
        return stage, find_worker(stage)

    with ExitStack() as stages:
        yield run


def assert_ends_with(stage, *words):
    """The program ends with these words, without a child, and without an error message."""
    done = stage.outcome()
    assert (done.status, done.words, done.err) == (0, [*words, "childless"], "")


@pytest.mark.parametrize("state", STATES)
@pytest.mark.parametrize("start", STARTS)
def test_a_death_is_noticed_and_new_workers_take_over(catch, start, state):
    stage, worker = catch(start, state)
    kill(worker)
    assert_ends_with(stage, "died", "right")


@pytest.mark.parametrize("twist", ["descendant", "no-reaping"])
@pytest.mark.parametrize("start", STARTS)
def test_a_death_is_noticed_if_the_socket_stays_open_or_sigchld_is_ignored(catch, start, twist):
    stage, worker = catch(start, "writing", twist)
    kill(worker)
    assert_ends_with(stage, "died", "right")


@pytest.mark.parametrize("state", STATES)
@pytest.mark.parametrize("start", STARTS)
def test_ctrl_c_does_not_wait_for_a_worker(catch, start, state):
    stage, worker = catch(start, state)
    if state != "busy":
        stop(worker)
    stage.press_ctrl_c()
    assert_ends_with(stage, "KeyboardInterrupt")


@pytest.mark.parametrize("start", STARTS)
def test_ctrl_c_just_after_a_start_does_not_lose_the_worker(tmp_path, start):
    with Stage(tmp_path, start, "pool", "early-interrupt") as stage:
        assert_ends_with(stage, "KeyboardInterrupt")


@pytest.mark.parametrize("state", ["starting", "stopped"])
@pytest.mark.parametrize("start", STARTS)
def test_a_worker_leaves_ctrl_c_to_its_parent(catch, start, state):
    stage, worker = catch(start, state)
    worker.send_signal(signal.SIGINT)
    worker.resume()
    assert_ends_with(stage, "right")


@pytest.mark.parametrize("state", STATES)
@pytest.mark.parametrize("start", STARTS)
def test_workers_die_with_their_parent(catch, start, state):
    stage, worker = catch(start, state)
    workers = stage.parent.children()
    assert len(workers) == 2
    kill(stage.parent)
    if state == "starting":  # It has not yet run a line that could tie it to its parent.
        worker.resume()
    wait_until(lambda: all(map(has_ended, workers)))


def test_workers_die_with_their_parent_without_the_kernels_help(catch):
    stage, _ = catch("fork", "idle", "no-kernel-help")
    workers = stage.parent.children()
    assert len(workers) == 2
    kill(stage.parent)
    wait_until(lambda: all(map(has_ended, workers)))


@pytest.mark.parametrize("start", STARTS)
def test_a_stopped_worker_does_not_delay_a_success(tmp_path, start):
    with Stage(tmp_path, start, "pool", moments=["finished"]) as stage:
        stop(stage.paused_at("finished").children()[0])
        assert_ends_with(stage, "right")


@pytest.mark.parametrize("start", STARTS)
def test_an_error_leaves_no_child(tmp_path, start):
    with Stage(tmp_path, start, "pool", "error") as stage:
        assert_ends_with(stage, "ValueError")


def call_on_worker(function, *arguments):
    with closing(pool.Pool(1)) as workers:
        workers.submit(function, *arguments)
        return workers.next_result()


def test_an_error_keeps_its_type_and_shows_where_it_arose():
    def faulty_model():
        raise FileNotFoundError(errno.ENOENT, "no such file", "data.csv")

    with pytest.raises(FileNotFoundError) as caught:
        call_on_worker(faulty_model)
    assert caught.value.filename == "data.csv" and "in faulty_model" in str(caught.value.__cause__)


def test_what_cannot_be_pickled_is_an_error_and_not_a_death():
    class OddError(Exception):
        def __init__(self, first, second):
            super().__init__(first + second)

    def faulty_model():
        raise OddError("two ", "parts")

    with pytest.raises(RuntimeError, match="OddError: two parts"):
        call_on_worker(faulty_model)
    with pytest.raises(TypeError, match="pickle"):
        call_on_worker(lambda: threading.Lock())


def test_a_fresh_worker_imports_and_prints_like_its_parent(tmp_path, monkeypatch, capfd):
    (tmp_path / "users_model.py").write_text("def speak():\n    print('hello', end='')\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    speak = importlib.import_module("users_model").speak
    caller = threading.Thread(target=call_on_worker, args=(speak,))
    caller.start()
    caller.join()
    assert capfd.readouterr() == ("hello", "")


def test_a_failed_start_leaves_no_child_and_no_socket(monkeypatch):
    real_start, started = pool.start_worker, []

    def start_only_one(end):
        if started:
            raise BlockingIOError(errno.EAGAIN, "too many processes")
        started.append(real_start(end))
        return started[0]

    monkeypatch.setattr(pool, "start_worker", start_only_one)
    open_before = os.listdir("/proc/self/fd")
    with pytest.raises(OSError, match="too many processes"), closing(pool.Pool(2)) as workers:
        workers.submit(os.getpid)
        workers.next_result()
    assert not psutil.pid_exists(started[0].pid)
    assert len(os.listdir("/proc/self/fd")) <= len(open_before)
