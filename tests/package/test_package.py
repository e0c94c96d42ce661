"""Uses TGM as other projects do: from an installed copy, which has been moved since."""

import json
import os
import re
import subprocess
import unittest
from pathlib import Path
from shutil import rmtree

HERE = Path(__file__).resolve().parent
BUILD = Path(os.environ["TGM_BUILD"])
# A fixed place, so that ccache recognises the examples from one run to the next.
SCRATCH = BUILD / "tests/package/scratch"
PREFIX = SCRATCH / "moved"
EXAMPLES = PREFIX / "share/tgm/examples"


def run(*command, cwd=None):
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        raise AssertionError(f"{command} failed:\n{result.stdout}{result.stderr}")
    return result.stdout


def build(source, *options):
    folder = SCRATCH / source.name
    run("cmake", "-S", source, "-B", folder, f"-DCMAKE_PREFIX_PATH={PREFIX}", *options)
    run("cmake", "--build", folder, "--parallel", "2")
    return folder


class Package(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        rmtree(SCRATCH, ignore_errors=True)
        run("cmake", "--install", BUILD, "--prefix", SCRATCH / "installed")
        (SCRATCH / "installed").rename(PREFIX)

    def check_example(self, name, *options):
        folder = build(EXAMPLES / name, *options)
        self.assertTrue(run(folder / name, cwd=EXAMPLES / name), "It printed no result.")

    def test_heat(self):
        self.check_example("heat")

    def test_wave(self):
        self.check_example("wave")

    def test_distributed(self):
        program = build(EXAMPLES / "distributed") / "distributed"
        launcher = (os.environ["MPIEXEC"], "--oversubscribe", "--allow-run-as-root", "-n", "2")
        self.assertIn("largest error", run("env", "ASAN_OPTIONS=detect_leaks=0", *launcher, program))

    def test_core_api_needs_no_dealii(self):
        self.check_example("core_api", "-DCMAKE_DISABLE_FIND_PACKAGE_deal.II=ON")

    def test_missing_dealii_is_named(self):
        source = SCRATCH / "components/source"
        source.mkdir(parents=True)
        (source / "CMakeLists.txt").write_text(
            "cmake_minimum_required(VERSION 3.22)\nproject(components CXX)\n"
            "find_package(TGM REQUIRED COMPONENTS ${WANTED})\n"
        )
        build(source, "-DWANTED=core;tgm")
        build(source, "-DWANTED=core", "-DCMAKE_DISABLE_FIND_PACKAGE_deal.II=ON")
        with self.assertRaisesRegex(AssertionError, "DEAL_II_DIR"):
            build(source, "-DWANTED=tgm", "-DCMAKE_DISABLE_FIND_PACKAGE_deal.II=ON")

    def test_fractional_plugin(self):
        source = EXAMPLES / "fractional_plugin"
        folder = build(source)
        run(
            PREFIX / "bin/tgm",
            source / "fractional.prm",
            "--set",
            f"Additional shared libraries={folder / 'libfractional.so'}",
            "--set",
            f"Output/Directory={folder / 'output'}",
        )
        summary = json.loads((folder / "output/summary.json").read_text())
        self.assertLess(summary["errors"]["u"], 1e-10)

    def test_driver_loads_the_moved_library(self):
        self.assertIn(f"=> {PREFIX}/", run("ldd", PREFIX / "bin/tgm"))

    def test_one_dealii_library_beside_setup_target(self):
        for build_type in ("Debug", "Release"):
            with self.subTest(build_type):
                folder = build(HERE / "beside_setup_target", f"-DCMAKE_BUILD_TYPE={build_type}")
                run(folder / "beside_setup_target")
                link_line = (folder / "CMakeFiles/beside_setup_target.dir/link.txt").read_text()
                suffixes = set(re.findall(r"libdeal[._]ii(\.g)?\.so", link_line, re.IGNORECASE))
                self.assertEqual(suffixes, {".g" if build_type == "Debug" else ""})
