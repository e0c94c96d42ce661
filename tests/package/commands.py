"""Runs the tools that a user of the package would."""

import subprocess
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]


def run(*command, cwd=None):
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        raise AssertionError(f"{command} failed:\n{result.stdout}{result.stderr}")
    return result.stdout
