#!/usr/bin/python3
"""Usage: scripts/draw_gallery.py [NAME]...

Redraws the pictures of docs/gallery.md with build/tgm, and shrinks them with Pillow (python3-pil).
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

PROJECT = Path(__file__).resolve().parents[1]
GALLERY = (PROJECT / "docs/gallery.md").read_text()


def shrink(plot: Path, name: str) -> None:
    picture = Image.open(plot).convert("RGB")
    picture.thumbnail((1000, 1200), Image.Resampling.LANCZOS)
    picture.quantize(256, Image.Quantize.MEDIANCUT).save(PROJECT / "docs/images" / f"{name}.png", optimize=True)


def draw(name: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        files = [PROJECT / "parameter_files" / f"{name}.prm"]
        if not files[0].exists():
            shutil.copytree(PROJECT / "examples" / name, folder, dirs_exist_ok=True)
            files = sorted(Path(folder).glob("*.prm"))
        for parameters in files:
            subprocess.run([PROJECT / "build/tgm", parameters], cwd=folder, check=True)
        output = Path(folder, "output", name)
        plots = [output / f"{plot}.png" for plot in ("space-time", "statistics", "solution")]
        if (output / "probes.bin").exists():
            plots.insert(0, output / "probes.png")
        shrink(next(plot for plot in plots if plot.exists()), name)
        for extra in ("spectra", "integrals"):
            if f"images/{name}-{extra}.png" in GALLERY:
                shrink(output / f"{extra}.png", f"{name}-{extra}")


if __name__ == "__main__":
    for name in sys.argv[1:] or re.findall(r"\(images/(\w+)\.png\)", GALLERY):
        draw(name)
