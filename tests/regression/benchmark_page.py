"""The benchmark command, on tiny grids: it must fill its sections of the page, and no others.

Usage: benchmark_page.py BUILD_DIRECTORY
"""

import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"<!-- ([a-z -]+) -->\n(.*?)<!-- end \1 -->", re.DOTALL)


class Page(unittest.TestCase):
    def test_rewrites_the_chosen_sections(self):
        stale = BLOCK.sub(
            r"<!-- \1 -->\nstale\n<!-- end \1 -->", (ROOT / "benchmarks/results.md").read_text()
        )
        stale += "<!-- other -->\nstale\n<!-- end other -->\n"
        sections = ["baselines", "release", "default-steps", "media", "shots", "flow", "convection", "step-cost", "work-precision"]
        has_stepper = (Path(sys.argv[1]) / "tests/benchmarks/stepper_benchmark").exists()
        has_python = any(Path(sys.argv[1]).glob("python/tgm/_core.*"))
        sections += ["stepper", "mesh"] * has_stepper + ["python"] * has_python
        with tempfile.TemporaryDirectory() as directory:
            docs = Path(directory)
            (docs / "results.md").write_text(stale)
            options = ["--small", "--build", sys.argv[1], "--docs", docs]
            subprocess.run(
                [sys.executable, ROOT / "benchmarks/main.py", *options, *sections], check=True
            )
            page = (docs / "results.md").read_text()
            images = re.findall(r"\]\((images/.*)\)", page)
            self.assertEqual([(docs / name).read_bytes()[1:4] for name in images], [b"PNG"] * 2)

        self.assertEqual(BLOCK.sub("", page), BLOCK.sub("", stale))
        blocks = dict(BLOCK.findall(page))
        untouched = [name for name in blocks if "stale" in blocks[name]]
        lacking = ["lost mesh", "stepper", "mesh"] * (not has_stepper) + ["python"] * (not has_python)
        self.assertEqual(untouched, [*lacking, "other"])
        # The baseline solves the same problem as the integrator that it is compared with.
        difference = re.search(r"the fields differ by (\S+)", blocks["baselines"])[1]
        self.assertLess(float(difference), 1e-11)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
