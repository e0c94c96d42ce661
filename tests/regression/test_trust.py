"""Each output is right to 1e-2 or warned of, and no run that is right to 1e-4 is warned.

Each problem is run twice: as a short run, and as a long one, whose estimates are only sampled.
Set TGM_TRUST_RUNS for more problems, and TGM_TRUST_FIRST for other seeds.
"""

import os
import subprocess

import numpy as np
from driver_case import DriverCase
from known_solutions import FAMILIES

N_SAMPLES = 50  # of probes and statistics


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def variation(rows):
    """In space and over the run, of values at the same points at many times."""
    means = np.mean(rows, axis=1)
    return np.hypot(np.max(np.std(rows, axis=1)), np.max(abs(means - means[0])))


def random_outputs(random, known):
    keys = {}
    if random.random() < 0.5:
        keys["Output/Interval"] = known.end / int(random.integers(2, 6))
    if random.random() < 0.4:
        keys["Output/Probes"] = known.length * random.uniform(0.1, 0.9)
    if random.random() < 0.3:
        keys["Output/Statistics"] = "max, rms"
    if random.random() < 0.3 and known.is_smooth:
        keys["Output/Quantities"] = "slope = dx(u)"
    if random.random() < 0.3:
        keys["Output/Integrals"] = "square = u^2"
    if "Output/Probes" in keys or "Output/Statistics" in keys:
        keys["Output/Probe interval"] = known.end / N_SAMPLES
    return keys


class Trust(DriverCase):
    def columns(self, name):
        return np.genfromtxt(self.output / name, delimiter=",", names=True)

    def errors(self, known, keys):
        """Of each output, against its variation."""
        snapshots = self.summary()["snapshots"][1:]
        tables = [(s["time"], self.columns(s["files"][0])) for s in snapshots]
        x = tables[0][1]["x"]
        times = np.linspace(0, known.end, N_SAMPLES + 1)
        history = np.array([known.u(x, t) for t in times])
        scale = variation(history)
        errors = {"snapshots": max(rms(rows["u"] - known.u(x, t)) for t, rows in tables) / scale}
        if "Output/Probes" in keys:
            trace = np.array([known.u(keys["Output/Probes"], t) for t in times])
            error = np.max(abs(self.columns("probes.csv")["u_0"] - trace)[1:])
            errors["probes"] = error / max(np.ptp(trace), scale / 10)
        if "Output/Statistics" in keys:
            rows = self.columns("statistics.csv")
            squares = (history[1:] ** 2 + history[:-1] ** 2) / 2
            largest, mean = np.max(history, axis=0), np.sqrt(np.mean(squares, axis=0))
            errors["statistics"] = max(rms(rows["u_max"] - largest), rms(rows["u_rms"] - mean)) / scale
        if "Output/Quantities" in keys:
            step = 1e-5 * known.length

            def slope(t):
                return (known.u(x + step, t) - known.u(x - step, t)) / (2 * step)

            error = max(rms(rows["slope"] - slope(t)) for t, rows in tables)
            errors["quantities"] = error / variation(np.array([slope(t) for t in times]))
        if "Output/Integrals" in keys:
            cells = (np.arange(4000) + 0.5) / 4000 * known.length
            rows = self.columns("diagnostics.csv")[1:]
            exact = np.array([np.mean(known.u(cells, t) ** 2) for t in rows["t"]])
            error = np.max(abs(rows["square"] / known.length - exact))
            errors["integrals"] = error / variation(history**2)
        return errors

    def test_each_output_is_right_or_warned_of(self):
        first = int(os.environ.get("TGM_TRUST_FIRST", 0))
        seeds = range(first, first + int(os.environ.get("TGM_TRUST_RUNS", 15)))
        n_warned = 0
        for seed in seeds:
            random = np.random.default_rng(seed)
            known = FAMILIES[seed % len(FAMILIES)](random)
            keys = known.keys | random_outputs(random, known)
            keys |= {
                "Grid/Upper corner": known.length,
                "Time stepping/End time": known.end,
                "Time stepping/Time step": known.end / known.n_steps,
                "Output/Plots": "false",
            }
            for name, text in known.files.items():
                (self.folder / name).write_text(text)
            for estimates in ("automatic", "sampled"):
                keys["Output/Error estimates"] = estimates
                command = self.command(*(f"{key}={value}" for key, value in keys.items()), text="set Dimension = 1")
                run = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, check=False)
                is_warned = "Warning" in run.stderr or run.returncode != 0
                n_warned += is_warned
                with self.subTest(seed=seed, estimates=estimates):
                    self.assertIn(run.returncode, (0, 1), run.stderr)
                    errors = self.errors(known, keys) if run.returncode == 0 else {"all": 1}
                    story = f"{errors}\n{keys}\n{run.stdout}{run.stderr}"
                    self.assertTrue(is_warned or max(errors.values()) < 1e-2, story)
                    self.assertTrue(not is_warned or max(errors.values()) > 1e-4, story)
                    if run.returncode == 0:
                        self.assertCountEqual(self.summary()["estimated_output_errors"], errors)
        print(f"{n_warned} of {2 * len(seeds)} runs were warned.")
        self.assertTrue(0.2 < n_warned / len(seeds) < 1.8)
