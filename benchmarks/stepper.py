"""The section "stepper": the tables that stepper_benchmark prints."""

import subprocess
from pathlib import Path

from report import bullets


def losses(markdown: str) -> list[str]:
    """The cells that hold a speed-up below one, such as 0.5×."""
    lost = []
    paragraphs = markdown.split("\n\n")
    for title, paragraph in zip(paragraphs, paragraphs[1:]):
        header, *rows = (line.strip("| ").split(" | ") for line in paragraph.splitlines())
        lost += [
            f"`tgm::Stepper` on {title} {row[0]}, has a speed-up of only {cell} {column}."
            for row in rows
            for column, cell in zip(header, row)
            if cell.endswith("×") and float(cell[:-1]) < 1
        ]
    return lost


def measure(build: Path, _images: Path, _small: bool) -> tuple[str, str]:
    print("  deal.II's steppers", flush=True)
    program = build / "tests/stepper/stepper_benchmark"
    markdown = subprocess.check_output([program], encoding="utf-8").strip()
    return markdown, bullets(losses(markdown), "No stepper of deal.II beats `tgm::Stepper`.")
