"""Usage: fluidsim_peer.py DIMENSION POINTS

Takes RK4 steps of the flows in cases/semilinear.cc with each of FluidSim's FFTW back ends. Prints the
seconds of the fastest one's median step, and the first field's mean fourth power after two steps.
"""

import contextlib
import io
import os
import sys
import time
from importlib import import_module

import numpy as np


def run(dimension: int, points: int, transform: str) -> tuple[float, float]:
    solver = import_module(f"fluidsim.solvers.ns{dimension}d.solver").Simul
    parameters = solver.create_default_params()
    for axis in "xyz"[:dimension]:
        parameters.oper[f"n{axis}"], parameters.oper[f"L{axis}"] = points, 2 * np.pi
    parameters.oper.type_fft = f"fft{dimension}d.{transform}"
    parameters.nu_2 = 1e-3
    parameters.time_stepping.USE_CFL, parameters.time_stepping.deltat0 = False, 0.01
    parameters.init_fields.type = "in_script"
    parameters.output.HAS_TO_SAVE = False
    flow = solver(parameters)
    if dimension == 2:
        x, y = flow.oper.XX, flow.oper.YY
        vorticity = np.sin(x) * np.sin(y) + np.cos(2 * x + y) + np.cos(3 * x) + np.sin(x - y)
        flow.state.init_from_rotfft(flow.oper.fft(vorticity))
    else:
        x, y, z = flow.oper.get_XYZ_loc()
        flow.state.init_statephys_from(vx=np.sin(x) * np.cos(y) * np.cos(z), vy=-np.cos(x) * np.sin(y) * np.cos(z))
        flow.state.statespect_from_statephys()
    seconds, moment = [], 0.0
    for step in range(7 if points**dimension > 1e6 else 23):
        begin = time.process_time()
        flow.time_stepping.one_time_step_computation()
        seconds.append(time.process_time() - begin)
        if step == 1:
            moment = float(np.mean(flow.state.get_var("rot" if dimension == 2 else "vx") ** 4))
    return float(np.median(seconds[2:])), moment


if __name__ == "__main__":
    os.environ["FLUIDSIM_PATH"] = os.getcwd()
    dimension, points = map(int, sys.argv[1:])
    with contextlib.redirect_stdout(io.StringIO()):
        best = min(run(dimension, points, transform) for transform in ("with_pyfftw", f"with_fftw{dimension}d"))
    print(*best)
