"""The half of solvers.PythonPeer that runs in the peer's own process."""

import pickle
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from problems import Task, Values

# Sets up for a number of steps. Returns what takes them, and the seconds that it spent compiling.
Preparation = Callable[[Task, int], tuple[Callable[[], Values], float]]


def serve(prepare: Preparation) -> None:
    launch = float(sys.argv[1])
    task: Task = pickle.loads(Path("task").read_bytes())
    solve, compiling = prepare(task, task.step_counts[0])
    start = time.time() - launch - compiling
    prepared = {task.step_counts[0]: solve}
    stepping, solutions = [], []
    for steps in task.step_counts:
        if steps not in prepared:
            prepared[steps] = prepare(task, steps)[0]
        begin = time.perf_counter()
        solution = prepared[steps]()
        stepping.append(time.perf_counter() - begin)
        if task.keep_solutions:
            solutions.append(solution)
    np.savez("outcome.npz", compile=compiling, start=start, stepping=stepping, solutions=solutions)
