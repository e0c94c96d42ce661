"""Uses TGM as other projects do: from an installed copy, which has been moved since."""

import json
import os
import re
import unittest
from pathlib import Path
from shutil import rmtree

from commands import PROJECT, run

HERE = Path(__file__).resolve().parent
BUILD = Path(os.environ["TGM_BUILD"])
# A fixed place, so that ccache recognises the examples from one run to the next.
SCRATCH = BUILD / "tests/package/scratch"
PREFIX = SCRATCH / "moved"
EXAMPLES = PREFIX / "share/tgm/examples"
FEATURES = set(os.environ["TGM_FEATURES"].split())
UP_TO_DATE = f"-DCMAKE_CXX_FLAGS={os.environ['CXXFLAGS']} -Werror=deprecated-declarations"
# With the same flags as this build, ccache has TGM's objects already.
OUR_OPTIONS = ("-DTGM_BUILD_TESTS=OFF", f"-DTGM_WARNINGS_AS_ERRORS={os.environ['TGM_WERROR']}")


def build(source, *options, prefix=PREFIX):
    folder = SCRATCH / source.name
    run("cmake", "-S", source, "-B", folder, f"-DCMAKE_PREFIX_PATH={prefix}", *options)
    run("cmake", "--build", folder, "--parallel", "2")
    return folder


class Package(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        rmtree(SCRATCH, ignore_errors=True)
        run("cmake", "--install", BUILD, "--prefix", SCRATCH / "installed")
        (SCRATCH / "installed").rename(PREFIX)

    def check_example(self, name):
        folder = build(EXAMPLES / name, UP_TO_DATE)
        self.assertTrue(run(folder / name, cwd=EXAMPLES / name), "It printed no result.")

    def test_heat(self):
        self.check_example("heat")

    def test_wave(self):
        self.check_example("wave")

    def check_parallel_example(self, name):
        program = build(EXAMPLES / name, UP_TO_DATE) / name
        printed = run("env", "ASAN_OPTIONS=detect_leaks=0", os.environ["MPIEXEC"], "-n", "2", program)
        self.assertIn("largest error", printed)
        return printed

    @unittest.skipUnless({"mpi", "p4est"} <= FEATURES, "It needs MPI and p4est.")
    def test_distributed(self):
        self.check_parallel_example("distributed")

    @unittest.skipUnless({"mpi", "p4est", "trilinos"} <= FEATURES, "It needs p4est and Trilinos.")
    def test_allen_cahn(self):
        self.assertIn("algebraic multigrid", self.check_parallel_example("allen_cahn"))

    def test_core_and_driver_need_neither_dealii_nor_mpi(self):
        without = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("deal.II", "MPI")]
        core, prefix = SCRATCH / "core", SCRATCH / "core-installed"
        printed = run("cmake", "-S", PROJECT, "-B", core, *OUR_OPTIONS, *without)
        self.assertRegex(printed, "Leaving out .*Stepper, because deal.II was not found.*DEAL_II_DIR")
        run("cmake", "--build", core, "--parallel", "2")
        run("cmake", "--install", core, "--prefix", prefix)
        printed = run(prefix / "bin/tgm", prefix / "share/tgm/parameter_files/wave.prm", "--check")
        self.assertIn("The input is valid.", printed)
        program = build(prefix / "share/tgm/examples/core_api", *without, prefix=prefix) / "core_api"
        self.assertTrue(run(program), "It printed no result.")
        self.assertNotRegex(run("ldd", program), r"lib\w*(mpi|deal)")

    def test_as_part_of_another_project(self):
        folder = build(HERE / "fetching", f"-DFETCHCONTENT_SOURCE_DIR_TGM={PROJECT}", *OUR_OPTIONS)
        self.assertIn("largest error", run(folder / "wave"))

    def test_library_shows_nothing_of_its_dependencies(self):
        (library,) = PREFIX.rglob("libtgm_core.so")
        symbols = run("nm", "--dynamic", "--defined-only", "--demangle", library)
        self.assertIn("tgm::Grid::size", symbols)
        self.assertNotRegex(symbols, "Eigen::|boost::")
        self.assertNotRegex(symbols, r"(?m)^\w+ \w (?!(typeinfo (name )?for |vtable for )?tgm::)")
        # The public classes, and what the driver, the Python package and the mesh module take from the core.
        self.assertLessEqual(len(symbols.splitlines()), 450)
        self.assertNotRegex(run("ldd", library), r"lib\w*(mpi|deal)")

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
                debug = build_type == "Debug" and "Debug" in os.environ["DEAL_II_BUILD_TYPE"]
                self.assertEqual(suffixes, {".g" if debug else ""})
