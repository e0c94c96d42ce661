"""What CMake makes of the deal.II that it finds. A stand-in with no library plays each one."""

import json
import tempfile
import unittest
from pathlib import Path

from commands import PROJECT, run

APPLICATION = f"""cmake_minimum_required(VERSION 3.22)
project(application CXX)
include("{PROJECT}/cmake/TGMDealII.cmake")
tgm_find_dealii(problem)
if(problem)
  message(FATAL_ERROR "${{problem}}")
endif()
tgm_add_dealii_target(dealii)
file(WRITE ${{PROJECT_BINARY_DIR}}/main.cc "")
add_library(application OBJECT ${{PROJECT_BINARY_DIR}}/main.cc)
target_link_libraries(application dealii)
"""

CONFIG = """set(DEAL_II_BUILD_TYPE DebugRelease)
set(DEAL_II_CXX_FLAGS "-Wshadow -march=native -mno-avx512f -funroll-loops -pthread")
set(DEAL_II_CXX_FLAGS_RELEASE "-O2 -mfma")
set(DEAL_II_TARGET_DEBUG dealii::debug)
set(DEAL_II_TARGET_RELEASE dealii::release)
set(DEAL_II_TARGET_CONFIG ${CMAKE_CURRENT_LIST_DIR}/targets.cmake)
"""

TARGETS = """foreach(name dealii debug release)
  add_library(dealii::${name} INTERFACE IMPORTED)
  target_compile_definitions(dealii::${name} INTERFACE FROM_${name})
endforeach()
"""


class Configuration(unittest.TestCase):
    def configure(self, version, *options, source=None):
        """Returns the words of the first source's compile command."""
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            (folder / "deal.IIConfig.cmake").write_text(CONFIG)
            (folder / "deal.IIConfigVersion.cmake").write_text(f"set(PACKAGE_VERSION {version})")
            (folder / "targets.cmake").write_text(TARGETS)
            (folder / "CMakeLists.txt").write_text(APPLICATION)
            options += (f"-DDEAL_II_DIR={folder}", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON")
            self.printed = run("cmake", "-S", source or folder, "-B", folder / "build", *options)
            commands = json.loads((folder / "build/compile_commands.json").read_text())
            self.commands = " ".join(command["command"] for command in commands)
            return commands[0]["command"].split()

    def test_the_instruction_set_is_passed_on_and_the_warnings_are_not(self):
        for version in ("9.4.0", "9.8.1"):
            with self.subTest(version):
                words = set(self.configure(version, "-DCMAKE_BUILD_TYPE=Release"))
                self.assertLess({"-march=native", "-mno-avx512f", "-mfma", "-pthread"}, words)
                self.assertFalse({"-Wshadow", "-funroll-loops", "-O2"} & words)

    def test_one_imported_target_is_picked_by_the_build_type(self):
        for build_type, target in (("Debug", "debug"), ("RelWithDebInfo", "release"), ("", "release")):
            with self.subTest(build_type):
                words = self.configure("9.5.0", f"-DCMAKE_BUILD_TYPE={build_type}")
                self.assertEqual([w for w in words if "FROM_" in w], [f"-DFROM_{target}"])

    def test_an_unsupported_version_is_left_out_by_name(self):
        for version in ("9.3.3", "9.9.0", "10.0.0"):
            with self.subTest(version):
                self.configure(version, source=PROJECT)
                self.assertRegex(self.printed, f"Leaving out .*Stepper, because deal.II {version}")
                self.assertIn("cli/main.cc", self.commands)

    def test_a_newer_version_can_be_tried(self):
        with self.assertRaisesRegex(AssertionError, "-DTGM_ALLOW_NEWER_DEAL_II=ON"):
            self.configure("9.9.0")
        self.assertIn("-march=native", self.configure("9.9.0", "-DTGM_ALLOW_NEWER_DEAL_II=ON"))
