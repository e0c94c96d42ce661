"""What Python and the driver write, the other reads."""

import json
import os
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
import tgm
import xarray
from numpy.testing import assert_allclose, assert_array_equal

PROJECT = Path(__file__).resolve().parents[2]
needs_hdf5 = pytest.mark.skipif("hdf5" not in os.environ.get("TGM_FEATURES", "hdf5"), reason="HDF5")


@pytest.mark.parametrize("form", ["csv", "vti", "vtu", pytest.param("hdf5", marks=needs_hdf5)])
@pytest.mark.parametrize("points, ranks", [((16, 6), 1), ((16, 6, 5), 3), ((16, 1), 1), ((16, 1, 5), 1)])
def test_load_gives_what_a_run_does(decay, driver, form, points, ranks):
    for key, value in {
        "Dimension": len(points),
        "Grid/Points": points,
        "Equation/Initial values": "u = exp(i*x)*" + ("(2 + sin(y))" if points[1] > 1 else "1"),
        "Output/Formats": form,
        "Output/Probes": [[1] * len(points)],
        "Output/Statistics": "max",
        "Output/Spectra": True,
    }.items():
        decay[key] = value
    decay.save("case.prm")
    driver("case.prm", ranks=ranks)
    run, loaded = decay.run(), tgm.load("output")
    for read in (
        lambda result: result["u"],
        lambda result: result.coordinates["y"],
        lambda result: result.statistics["u_max"],
        lambda result: result.probes["u_0"],
        lambda result: result.spectra[1]["u"],
        lambda result: result.diagnostics["u_l2"],
    ):
        assert read(loaded).shape == read(run).shape
        assert_allclose(read(loaded), read(run), atol=1e-6 if form == "vtu" else 1e-13)


def test_arrays_are_saved_beside_a_case(decay, driver):
    x = np.arange(32) * np.pi / 16
    decay.data["start"] = np.sin(x[::2])
    decay.data["shape"] = xarray.DataArray(np.cos(x), {"x": x})
    decay.data["pace"] = ([0, 0.5, 1], [1, 1, 1])
    decay["Equation/Equations"] = "dt(u) = D*lap(u) + shape*pace(t)"
    decay["Equation/Initial values"] = "u = start"
    os.mkdir("a, b")
    decay.save("a, b/case.prm")
    driver("a, b/case.prm")
    exact = np.exp(-0.5) * np.sin(x[::2]) + 2 * (1 - np.exp(-0.5)) * np.cos(x[::2])
    for result in (tgm.load("output"), decay.run(), tgm.Case.load("a, b/case.prm").run()):
        assert_allclose(result["u"][-1], exact, atol=1e-8)


def test_saved_cases_keep_their_own_arrays(decay):
    x = np.arange(16) * np.pi / 8
    decay["Dimension"] = 2
    decay["Equation/Initial values"] = "u = c"
    mode = np.outer(np.sin(x), np.cos(2 * x))
    for size in (1, 2):
        decay.data["c"] = xarray.DataArray(size * mode[::-1], {"x": x[::-1]}, ("x", "y"))
        decay.save(f"D0.{size}")
    assert_allclose(tgm.Case.load("D0.1").run()["u"][0], mode.T, atol=1e-14)


@needs_hdf5
def test_a_resumed_run_has_all_its_snapshots(decay):
    decay["Output/Interval"] = decay["Checkpoint/Interval"] = 0.5
    decay.run("out")
    decay["Time stepping/End time"] = 2
    decay["Checkpoint/Resume"] = True
    result = decay.run("out")
    assert_array_equal(result.times, [0, 0.5, 1, 1.5, 2])
    assert_allclose(result["u"].max(axis=1), np.exp(-result.times / 2))
    assert_allclose(result.diagnostics["u_max"], np.exp(-result.times / 2))
    decay.add_source(lambda t, fields: {"u": 1})
    with pytest.raises(tgm.InputError, match="and a function"):
        decay.run("out")


def test_the_diagnostics_of_an_earlier_run_are_not_loaded(decay):
    decay.run("out")
    decay["Output/Diagnostics"] = "Off"
    decay.run("out")
    assert not tgm.load("out").diagnostics


def test_a_sweep_and_a_comparison_are_loaded(decay):
    decay["Sweep/Constants"] = "D = 0.1, 0.2"
    decay["Comparison/Integrators"] = ["tgm", "rk4"]
    for result in (decay.run("out"), tgm.load("out")):
        assert_allclose(result.sweep["u_max"], np.exp([-0.1, -0.2]))
        assert list(result.runs[1].comparison["integrator"]) == ["tgm", "rk4"]
    with pytest.raises(tgm.InputError, match="no summary.json"):
        tgm.load(".")


def test_the_fit_finds_the_diffusivity():
    found = runpy.run_path(str(PROJECT / "examples/python/fit_diffusivity.py"))["fit"]()
    assert found == pytest.approx(0.3, rel=0.02)


def test_the_dispersion_curve():
    k, frequency = runpy.run_path(str(PROJECT / "examples/python/dispersion.py"))["measure"]()
    assert_allclose(frequency, np.sqrt(k * np.tanh(k)), rtol=1e-9)


def test_the_notebook_draws():
    names = {}
    for cell in json.loads((PROJECT / "examples/python/pattern.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["figure"].axes[0].collections
    # Rolls of the amplitude sqrt(4 r / 3) have this mean square.
    assert np.mean(names["result"]["u"][-1] ** 2) == pytest.approx(2 * 0.3 / 3, rel=0.2)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manual(page):
    os.symlink(PROJECT / "parameter_files", "parameter_files")
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (PROJECT / page).read_text(), re.DOTALL):
        exec(block, names)
    assert names["result"].summary["status"] == "finished"


@pytest.mark.skipif("mesh" not in os.environ.get("TGM_FEATURES", ""), reason="deal.II")
@pytest.mark.parametrize("form", ["csv", "vtu"])
def test_a_mesh_has_one_axis_of_points(driver, form):
    case = tgm.Case()
    for key, value in {
        "Dimension": 2,
        "Mesh/Shape": "hyper_cube",
        "Mesh/Arguments": "0 : 1 : false",
        "Mesh/Refinements": 2,
        "Mesh/Degree": 4,
        "Equation/Initial values": "u = cos(pi*x)",
        "Time stepping/End time": 0.1,
        "Output/Formats": form,
        "Output/Plots": False,
    }.items():
        case[key] = value
    case.save("case.prm")
    driver("case.prm")
    for result in case.run(), tgm.load("output"):
        assert result["u"].shape == (2, 17**2)
        assert_allclose(result["u"][-1], np.exp(-0.1 * np.pi**2) * np.cos(np.pi * result.coordinates["x"]), atol=1e-5)
        assert result.to_xarray()["u"].dims == ("time", "point")
        assert result.plot().axes[0].collections[0].get_offsets().shape == (17**2, 2)
