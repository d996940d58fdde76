"""Each program forks in a process of its own. A child that hangs is ended by an alarm."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")

PRELUDE = """
import os, signal, sys, threading, time
import numpy as np
import segment

def in_child(action):
    if not (child := os.fork()):
        signal.alarm(60)
        action()
        sys.exit(0)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)

def meanwhile(action):
    # Returns once the action, in another thread, has called the function that it is given.
    arrived = threading.Event()
    def pause(seconds):
        arrived.set()
        time.sleep(seconds)
    threading.Thread(target=action, args=[pause], daemon=True).start()
    arrived.wait()
"""


def statuses(program):
    return subprocess.check_output([sys.executable, "-c", PRELUDE + program], text=True, timeout=400).split()


def test_a_child_forked_after_a_cut_can_exit_or_cut_the_same():
    program = """
sample = segment.sample("coffee")
def cut():
    return segment.cut(sample.image, sample.seeds, threads=2).mask
mask = cut()
def cut_again():
    segment.cut(sample.image[::-1], sample.seeds[::-1], threads=2)  # No features are remembered for it.
    assert (cut() == mask).all()
    in_child(lambda: None)
in_child(lambda: None)
in_child(cut_again)
"""
    assert statuses(program) == ["0", "0", "0"]


def test_a_child_forked_while_a_model_loads_or_a_kernel_compiles_can_do_both():
    program = """
from numba.core.compiler_lock import global_compiler_lock
from segment.image.learned import network
energy = segment.Energy([[0, 1], [1, 0]], [(0, 1)], [[[0, 1], [1, 0]]])
def load_slowly(pause):
    weights = network.backbone_weights
    network.backbone_weights = lambda: pause(0.2) or weights()
    segment.load_network(2)
def compile_slowly(pause):
    with global_compiler_lock:
        pause(0.5)
solve = segment.solve
meanwhile(load_slowly)
in_child(lambda: segment.load_network(2))
meanwhile(compile_slowly)
in_child(lambda: solve(energy))
"""
    assert statuses(program) == ["0", "0"]


def test_a_child_is_not_kept_waiting_by_a_thread_that_was_reading_beliefs():
    program = """
from segment.solver.compiled.run import FastRun
solution = segment.solve(segment.GridEnergy(np.tile([3, 0], (4, 4, 1)), {(0, 1): 1}))
settle = FastRun.final_messages
def read_for_ever(pause):
    FastRun.final_messages = lambda _: pause(1000)
    solution.beliefs
meanwhile(read_for_ever)
FastRun.final_messages = settle
in_child(lambda: sys.exit(int(solution.beliefs.min() <= 0)))
"""
    assert statuses(program) == ["0"]


def test_a_child_forked_by_progress_is_told_that_its_threads_are_gone():
    program = """
from segment.runtime import workers
workers.REPORT_SECONDS = 0
children = []
def fork_once(_):
    if not children:
        children.append(os.fork())
        signal.alarm(60)
try:
    with workers.Workers(2, 10**6, fork_once) as pool:
        list(pool.completed({pool.submit(time.sleep, 0.3)}))
except RuntimeError as error:
    sys.exit(int("none of this solve's threads" not in str(error)))
print(os.waitstatus_to_exitcode(os.waitpid(children[0], 0)[1]))
"""
    assert statuses(program) == ["0"]
