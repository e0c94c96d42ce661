import os
import subprocess
import warnings

import pytest
import tgm

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    warnings.simplefilter("error", tgm.AccuracyWarning)


@pytest.fixture
def decay():
    """u = exp(-D t) sin(x)"""
    return tgm.Case(
        {
            "Constants": "D = 0.5",
            "Grid/Points": 16,
            "Grid/Upper corner": "2*pi",
            "Equation/Equations": "dt(u) = D*lap(u)",
            "Equation/Initial values": "u = sin(x)",
            "Output/Plots": False,
        }
    )


@pytest.fixture
def driver():
    def run(*arguments, ranks=1):
        if ranks > 1 and "mpi" not in os.environ.get("TGM_FEATURES", ""):
            pytest.skip("There is no MPI.")
        launcher = [os.environ["MPIEXEC"], "-n", str(ranks)] if ranks > 1 else []
        subprocess.run([*launcher, os.environ["TGM"], *arguments], check=True)

    return run
