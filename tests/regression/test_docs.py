"""Runs the commands and parameter files of README.md and docs/*.md, each page in its own folder.

A block of parameters (tagged `prm`, or starting with `set` or `subsection`) must pass `--check`.
If its first line is a comment that names a file, later commands find it under that name.

In a block tagged `sh`, each line that starts with `tgm`, `build/tgm` or `./run FILE` is run. It must
succeed, unless its comment says `status N`. If that says `error E`, the run's largest error must
be near E.

Left out are blocks that call `cd` or `cmake`, parameters that `include` or load a missing file, and
any block directly after the line `<!-- not tested -->`.

The relative links of those pages, CONTRIBUTING.md and benchmarks/results.md must lead to a file,
and their anchors to a heading.
"""

import re
import shlex
import subprocess
import unittest

from driver_case import PROJECT, DriverCase

BLOCK = re.compile(r"^(<!-- not tested -->\n+)?```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
DRIVER = re.compile(r"\s*(tgm|(\./)?build/tgm|\./run(?! +--tests)) ")
NAMED_FILE = re.compile(r"^\s*include +(\S+)|([\w./-]+\.(?:so|csv|h5))\b", re.MULTILINE)
MANUAL = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]


def prose(page):
    return BLOCK.sub("", page.read_text())


def links(page):
    """The targets of the relative links and pictures, as (file, anchor). The anchor may be empty."""
    text = re.sub(r"`[^`]*`", "", prose(page))
    for target in re.findall(r"\]\((?!\w+:)([^)]*)\)", text):
        path, _, anchor = target.partition("#")
        yield page.parent / path if path else page, anchor


def anchors(page):
    """As GitHub makes them from the headings. One that is taken gets -1, -2 and so on."""
    found = set()
    for heading in re.findall(r"^#+ +(.*)", prose(page), re.MULTILINE):
        anchor = base = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        n = 0
        while anchor in found:
            n += 1
            anchor = f"{base}-{n}"
        found.add(anchor)
    return found


class Links(unittest.TestCase):
    def test_relative_links_resolve(self):
        n_links = 0
        for page in [*MANUAL, PROJECT / "CONTRIBUTING.md", PROJECT / "benchmarks/results.md"]:
            for file, anchor in links(page):
                n_links += 1
                with self.subTest(page=page.name, file=file.name, anchor=anchor):
                    self.assertTrue(file.exists(), f"{file} is missing")
                    if anchor:
                        self.assertIn(anchor, anchors(file))
        self.assertGreater(n_links, 0)


class Docs(DriverCase):
    def call(self, folder, arguments, status=0):
        result = subprocess.run(
            [self.program, *arguments], cwd=folder, capture_output=True, text=True, check=False
        )
        self.assert_status(result, status)
        return result.stdout

    def check_parameters(self, folder, text):
        title = re.match(r"# (\w+\.prm)\b", text)
        name = title[1] if title else "snippet.prm"
        (folder / name).write_text(text)
        needed = ("".join(groups) for groups in NAMED_FILE.findall(re.sub("#.*", "", text)))
        if all((folder / file).exists() for file in needed):
            self.call(folder, [name, "--check"])

    def run_command(self, folder, line):
        words = shlex.split(line, comments=True)
        target = None
        if words[-2] == ">":
            *words, _, target = words
        status = re.search(r"# .*status (\d)", line)
        printed = self.call(folder, words[1:], int(status[1]) if status else 0)
        if target:
            (folder / target).parent.mkdir(parents=True, exist_ok=True)
            (folder / target).write_text(printed)
        if stated := re.search(r"# .*error (\d[\d.]*(e-\d+)?)", line):
            error = max(map(float, re.findall(r"^Error +(\S+)", printed, re.MULTILINE)))
            self.assertAlmostEqual(error, float(stated[1]), delta=0.3 * float(stated[1]) + 1e-13)

    def test_pages(self):
        n_commands = 0
        for page in MANUAL:
            folder = self.folder / page.stem
            folder.mkdir()
            for shipped in "parameter_files", "examples":
                (folder / shipped).symlink_to(PROJECT / shipped)
            for left_out, tag, text in BLOCK.findall(page.read_text()):
                if left_out or re.search(r"^\s*(cd|cmake) ", text, re.MULTILINE):
                    continue
                with self.subTest(page=page.name, block=text):
                    if tag == "prm" or re.match(r"(set|subsection) ", text):
                        self.check_parameters(folder, text)
                    elif tag == "sh":
                        for line in filter(DRIVER.match, text.replace("\\\n", "").splitlines()):
                            self.run_command(folder, line)
                            n_commands += 1
        self.assertGreater(n_commands, 0)
