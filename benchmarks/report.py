"""Markdown, plots, and the generated blocks of results.md."""

import os
import platform
import re
import subprocess
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path


def rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


def duration(seconds: float) -> str:
    for unit, size in (("s", 1), ("ms", 1e-3)):
        if abs(seconds) >= size:
            return f"{rounded(seconds / size)} {unit}"
    return f"{rounded(seconds / 1e-6)} µs"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def bullets(items: Sequence[str], if_none: str) -> str:
    return "\n".join(f"- {item}" for item in items or [if_none])


def machine(build: Path) -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    cache = (build / "CMakeCache.txt").read_text()
    compiler = re.findall(r"CMAKE_CXX_COMPILER:\w+=(.*)", cache)[0]
    version = subprocess.check_output([compiler, "--version"], text=True).splitlines()[0]
    last_level = max(Path("/sys/devices/system/cpu/cpu0/cache").glob("index*/size"), default=None)
    return (
        f"Measured on {model[1] if model else platform.machine()}, "
        f"{len(os.sched_getaffinity(0))} cores, "
        + (f"{int(last_level.read_text()[:-2]) / 1024:g} MiB of cache, " if last_level else "")
        + f"with {platform.freedesktop_os_release()['PRETTY_NAME']} and {version}."
    )


def rewrite(page: Path, blocks: dict[str, str]) -> None:
    """Replaces what stands between <!-- name --> and <!-- end name -->."""
    text = page.read_text(encoding="utf-8")
    for name, content in blocks.items():
        begin, end = f"<!-- {name} -->\n", f"\n<!-- end {name} -->"
        if begin not in text or end not in text:
            raise ValueError(f"{page} has no block '{name}'.")
        text = text[: text.index(begin) + len(begin)] + f"\n{content}\n" + text[text.index(end) :]
    page.write_text(text, encoding="utf-8")


@dataclass
class Curve:
    label: str
    colour: str
    dashed: bool
    points: list[tuple[float, float]]


def plot(image: Path, x_axis: str, y_axis: str, panels: dict[str, list[Curve]]) -> None:
    """Logarithmic panels side by side. The axes are gnuplot commands, and the key is shared."""
    script = f"""
        set encoding utf8
        set terminal pngcairo size {420 * len(panels)},470 font 'sans,10'
        set logscale xy
        set format xy '10^{{%T}}'
        set grid linecolor '#cccccc'
        set bmargin 9
        set key at screen 0.5,0.01 center bottom horizontal maxrows 1 reverse Left samplen 3
        {x_axis}
        {y_axis}
        set multiplot layout 1,{len(panels)}
        """
    for title, curves in panels.items():
        drawn = [curve for curve in curves if curve.points]
        styles = (
            f"'-' with linespoints title '{c.label}' linecolor '{c.colour}' linewidth 2 "
            + ("dashtype 2 pointtype 6" if c.dashed else "pointtype 7")
            for c in drawn
        )
        script += f"set title '{title}'\nplot {', '.join(styles)}\n"
        for curve in drawn:
            script += "".join(f"{x} {y}\n" for x, y in curve.points) + "e\n"
        script += "unset key\n"
    script += "unset multiplot\n"
    image.write_bytes(subprocess.check_output(["gnuplot"], input=script.encode()))
