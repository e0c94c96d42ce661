"""Parameter files stay valid for deal.II's ParameterHandler, though the driver does not load it."""

import json
import os
import pathlib
import re
import subprocess
import unittest

from driver_case import PROJECT, DriverCase

READER = pathlib.Path(os.environ["TGM_PLUGINS"]) / "parameter_handler"


@unittest.skipUnless(READER.exists(), "It needs deal.II.")
class ParameterHandler(DriverCase):
    def keys(self):
        for section in self.tgm("--print-manual").stdout.split("\n## ")[1:]:
            name = section.split("\n")[0]
            for key in re.findall(r"^\| `(.+?)` \|", section, re.MULTILINE):
                yield key if name == "Top level" else f"{name}/{key}"

    def read_by_dealii(self, path):
        result = subprocess.run(
            [READER, path.name],
            input="\n".join(self.keys()),
            cwd=path.parent,
            capture_output=True,
            text=True,
            check=False,
        )
        self.assert_status(result, 0)
        return result.stdout

    def test_printed_values_come_back(self):
        printed = self.tgm("Output/Directory=run 2", "Constants=a = 1, b = 2*a", "--print-parameters")
        (self.folder / "printed.prm").write_text(printed.stdout)
        text = self.read_by_dealii(self.folder / "printed.prm")
        values = json.loads(text)
        self.assertEqual(values["Output"]["Directory"], "run 2")
        self.assertEqual(values["Constants"], "a = 1, b = 2*a")
        self.assertEqual(values["Grid"]["Points"], "16")
        again = self.tgm("--print-parameters", text=text, name="case.json")
        self.assertEqual(again.stdout, printed.stdout)

    def test_a_run_writes_a_valid_file(self):
        self.tgm("Output/Directory=output", "Equation/Source=-u^3")
        values = json.loads(self.read_by_dealii(self.output / "parameters.prm"))
        self.assertEqual(values["Equation"]["Source"], "-u^3")

    def test_the_papers_files(self):
        for name in "wave", "diffusion":
            values = json.loads(self.read_by_dealii(PROJECT / f"parameter_files/{name}.prm"))
            self.assertEqual(values["Equation"]["Operator"], name)


class StartUp(DriverCase):
    def test_a_run_does_not_load_dealii(self):
        loaded = self.tgm(env=os.environ | {"LD_DEBUG": "files"}).stderr
        if "libtgm_core" not in loaded:
            self.skipTest("This loader does not tell what it loads.")
        self.assertNotRegex(loaded, "(?i)libdeal")
