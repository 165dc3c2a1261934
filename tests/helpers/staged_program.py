"""A program with workers that stops at named moments, so that a test can strike exactly there.

    python staged_program.py fork|fresh pool [TWIST...]       calls on a bare pool, which is quick
    python staged_program.py fork|fresh lutgen ARGUMENT...    the real command

`staging.py` is the test's side. The last line printed says whether any child is left.
"""

import os
import signal
import sys
import threading
from functools import partial
from pathlib import Path

LARGE = 2**20  # Bytes. Several times what a socket or a pipe holds, so that its writer must wait.


def announce(moment):
    """If the test expects this moment and no other process has claimed it, leave our id there."""
    try:
        os.rename(f"{moment}.expected", f"{moment}.claimed")
    except FileNotFoundError:
        return False
    Path(f"{moment}.claimed").write_text(str(os.getpid()))
    os.rename(f"{moment}.claimed", f"{moment}.reached")
    return True


def pause(moment):
    if announce(moment):
        signal.raise_signal(signal.SIGSTOP)


def echo(message, twists):
    """The call that the workers of the bare pool make."""
    if announce("busy"):
        sum(range(10**18))  # One call into C: no other thread runs, and no signal handler.
    if "descendant" in twists and os.fork() == 0:
        signal.pause()  # It keeps a copy of the worker's socket open.
    if "error" in twists:
        raise ValueError("the model failed")
    pause("computed")
    return message


def run_pool(*twists):
    from lutgen.parallel import pool, serving

    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # As many scripts do.
    if "no-reaping" in twists:
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    if "no-kernel-help" in twists:
        serving._ask_kernel_to_kill_with_parent = lambda: False
    if "early-interrupt" in twists:
        pool.start_worker = partial(interrupt_after, pool.start_worker)
    workers, message = pool.Pool(2), os.urandom(LARGE)

    def on_both(function, *arguments):
        for _ in range(2):
            workers.submit(function, *arguments)
        return [workers.next_result() for _ in range(2)]

    try:
        try:
            assert len(set(on_both(os.getpid))) == 2
            pause("idle")
            announce("sending")
            results = on_both(echo, message, twists)
            pause("finished")
        except pool.WorkerDied:
            print("died")
            workers.close()
            results = on_both(echo, message, ())
        print("right" if results == [message, message] else "wrong")
    except (KeyboardInterrupt, ValueError) as error:
        print(type(error).__name__)
    finally:
        workers.close()


def interrupt_after(function, *arguments):
    result = function(*arguments)
    os.kill(os.getpid(), signal.SIGINT)
    return result


def pause_with_large_result(function, *arguments):
    result = function(*arguments)
    if result.nbytes >= LARGE:
        pause("computed")
    return result


def run_lutgen(*arguments):
    from lutgen.cli.main import main
    from lutgen.parallel.chunkstore import ChunkStore
    from lutgen.parallel.workers import Workers

    real_map, real_save, saved = Workers.map, ChunkStore.save, []

    def staged_map(self, label, function, points, *options):
        if points.shape[1] > self._chunk:  # A single chunk is not sent to a worker.
            function = partial(pause_with_large_result, function)
        return real_map(self, label, function, points, *options)

    def staged_save(self, key, values):
        real_save(self, key, values)
        saved.append(key)
        if len(saved) == 4:
            pause("saved")

    Workers.map, ChunkStore.save = staged_map, staged_save
    return main(arguments)


def choose_start(start):
    """Make workers start in the given way, and pause before they run any code of lutgen's."""
    if start == "fork":
        os.register_at_fork(after_in_child=partial(pause, "starting"))
        return
    threading.Thread(target=threading.Event().wait, daemon=True).start()
    hook = f"import runpy; runpy.run_path({__file__!r})['pause']('starting')"
    Path("sitecustomize.py").write_text(hook)
    folders = filter(None, [os.getcwd(), os.environ.get("PYTHONPATH")])
    os.environ["PYTHONPATH"] = os.pathsep.join(folders)


def has_children():
    """Whether any child exists, be it running, stopped or a zombie."""
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        return False
    return True


if __name__ == "__main__":
    start, program, *rest = sys.argv[1:]
    choose_start(start)
    status = {"pool": run_pool, "lutgen": run_lutgen}[program](*rest)
    print("children" if has_children() else "childless")
    sys.exit(status)
