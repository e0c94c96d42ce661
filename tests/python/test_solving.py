"""Equations, arrays and functions go in, and closed forms come out."""

import os
import pickle
import signal
import threading

import numpy as np
import pytest
import tgm
import xarray
from numpy.testing import assert_allclose, assert_array_equal

X = np.arange(16) * np.pi / 8
Y = np.arange(8) * np.pi / 4
MODE = np.cos(2 * Y)[:, None] * np.sin(X)


def heat(initial, **more):
    return tgm.solve("dt(u) = lap(u)", points=(16, 8), upper="2*pi", initial={"u": initial}, **more)


def test_a_result_is_shaped_by_time_y_and_x():
    result = heat("sin(x)*cos(2*y)", end=0.5, interval=0.25)
    assert_array_equal(result.times, [0, 0.25, 0.5])
    assert_allclose(result.coordinates["y"], Y)
    assert_allclose(result["u"], np.exp(-5 * result.times)[:, None, None] * MODE, atol=1e-14)
    assert result.to_xarray()["u"].dims == ("time", "y", "x")
    assert not os.listdir()


@pytest.mark.parametrize(
    "given",
    [
        np.asfortranarray(MODE),
        MODE.astype(">f4"),
        np.repeat(MODE, 2, axis=1)[:, ::2],
        MODE.tolist(),
        xarray.DataArray(MODE.T, dims=("x", "y")),
        xarray.DataArray(MODE[::-1], {"y": Y[::-1], "x": X}),
    ],
)
def test_layout_and_type_do_not_matter(given):
    assert_allclose(heat(given, end=0.1)["u"][-1], np.exp(-0.5) * MODE, atol=1e-7)


def test_bad_arrays_are_refused():
    with pytest.raises(tgm.InputError, match=r"\(16, 8\).*needs \(8, 16\)"):
        heat(MODE.T)
    with pytest.raises(ValueError, match="not finite"):
        heat(MODE * np.nan)
    with pytest.raises(tgm.InputError, match="masked"):
        heat(np.ma.masked_less(MODE, 0))


def test_complex_fields_and_rates():
    wave = np.exp(2j * X)
    result = tgm.solve("i*dt(u) = -lap(u)", points=16, upper=2 * np.pi, initial={"u": wave})
    assert_allclose(result["u"][-1], np.exp(-4j) * wave, atol=1e-13)
    initial = {"u": 0, "dt(u)": np.sin(X)}
    result = tgm.solve("dt(u,2) = lap(u)", points=16, upper=2 * np.pi, initial=initial)
    assert_allclose(result["u"][-1], np.sin(1) * np.sin(X), atol=1e-13)


def test_a_time_series():
    times = np.linspace(0, 1, 11)
    result = tgm.solve("dt(u) = f(t)", points=4, data={"f": (times, 2 * times)})
    assert_allclose(result["u"][-1], 1, atol=1e-9)


def test_keys_and_constants(decay):
    decay.constants["E"] = "2*D"
    decay.constants["D"] = np.float32(0.25)
    decay["equation/equations"] = "dt(u) = E*lap(u)"
    decay["Output/Probes"] = [[np.pi / 2], [1]]
    assert dict(decay.constants) == {"D": 0.25, "E": 0.5}
    assert decay["Time stepping/End time"] == "1"
    assert_allclose(decay.run().probes["u_1"][-1], np.exp(-0.5) * np.sin(1))
    with pytest.raises(tgm.InputError, match="Did you mean 'Grid/Points'"):
        decay["Grid/Point"] = 3


def test_warnings_and_failures(decay):
    decay["Equation/Initial values"] = "u = sin(11*x)"
    with pytest.warns(tgm.AccuracyWarning, match="too coarse") as caught:
        assert len(decay.run().warnings) == 1
    assert caught[0].filename == __file__
    with pytest.raises(tgm.RunError, match="blows up"):
        tgm.solve("dt(u) = u^2", initial={"u": 2})


def logistic(t, fields):
    return {"u": fields["u"] * (1 - fields["u"])}


def test_a_source_and_pickles(decay):
    decay["Equation/Initial values"] = "u = 0.5"
    decay.add_source(logistic)
    result = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(decay)).run()))
    assert_allclose(result["u"][-1], 1 / (1 + np.exp(-1)), rtol=1e-6)


@pytest.mark.parametrize("sweep", [None, "D = 1, 2, 3"])
def test_an_exception_in_a_source_reaches_the_caller(decay, sweep):
    decay["Sweep/Constants"] = sweep
    decay.add_source(lambda t, fields: {"u": 1 // int(t < 0.5)})
    with pytest.raises(ZeroDivisionError):
        decay.run()


def test_a_source_of_the_wrong_shape(decay):
    decay.add_source(lambda t, fields: {"u": np.ones(3)})
    with pytest.raises(tgm.InputError, match=r"needs \(16,\)"):
        decay.run()


def test_another_thread_can_interrupt_a_run_that_shows_progress(decay, capsys):
    decay["Equation/Equations"] = "dt(u) = D*lap(u) + u - u^3"
    decay["Time stepping/Time step"] = 2e-9
    # A shell's background job starts with this signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(1.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        decay.run(progress=True)
    assert "0%" in capsys.readouterr().err


def test_a_solver(decay):
    solver = decay.solver()
    solver.step(0.5)
    solver["u"] = 2 * solver["u"] + np.cos(2 * X)
    for _ in range(4):
        solver.step(0.5)
    assert solver.time == 2.5
    assert_allclose(solver["u"], 2 * np.exp(-1.25) * np.sin(X) + np.exp(-4) * np.cos(2 * X), atol=1e-14)
    assert solver.warnings == []
    with pytest.raises(tgm.InputError, match=r"needs \(16,\)"):
        solver["u"] = np.ones(4)
    with pytest.raises(KeyError, match="no field 'v'"):
        solver["v"]


def test_a_solver_heeds_coordinates(decay):
    solver = decay.solver()
    solver["u"] = xarray.DataArray(np.cos(X), {"x": X})[::-1]
    assert_allclose(solver["u"], np.cos(X))
    with pytest.raises(tgm.InputError, match="not the grid's"):
        solver["u"] = xarray.DataArray(np.cos(X), {"x": X + 1})


def test_sources_may_share_a_buffer(decay):
    buffer = np.empty(16)
    for value in (1, 2):
        decay.add_source(lambda t, fields, value=value: {"u": np.add(0 * X, value, out=buffer)})
    assert decay.run().diagnostics["u_mean"][-1] == pytest.approx(3)


def test_a_sweep_and_an_ensemble(decay):
    decay["Sweep/Constants"] = {"D": np.array([1, 2, 3])}
    result = decay.run()
    assert_allclose(result.sweep["u_max"], np.exp(-result.sweep["D"]))
    assert_allclose(result.runs[2]["u"][-1], np.exp(-3) * np.sin(X), atol=1e-14)
    assert len(result.plot("u_max").axes) == 1
    result = tgm.solve("dt(u) = wiener(1)", points=4, step=1, settings={"Noise/Paths": 400})
    assert_allclose(result["u_error"][-1], 1 / 20, rtol=0.15)


def test_a_legendre_axis_takes_a_function_as_its_source(tmp_path):
    case = tgm.Case({"Grid/Basis": "legendre", "Grid/Points": 16, "Grid/Boundary": "dirichlet", "Output/Formats": "vti"})
    case["Equation/Initial values"] = "u = sin(pi*x)"
    case.add_source(lambda t, fields: {"u": np.pi**2 * fields["u"]})
    result = case.run(tmp_path / "rod")
    assert_allclose(result["u"][-1], np.sin(np.pi * result.coordinates["x"]), atol=1e-9)
    assert_array_equal(tgm.load(tmp_path / "rod").coordinates["x"], result.coordinates["x"])
    assert_array_equal(tgm.load(tmp_path / "rod")["u"], result["u"])
    ball = tgm.solve("dt(u) = dx(x^2*dx(u))/x^2", basis="legendre", boundary="dirichlet", points=16, initial="u = sin(pi*x)/x")
    assert_allclose(ball["u"][-1, 0], np.pi * np.exp(-(np.pi**2)))
