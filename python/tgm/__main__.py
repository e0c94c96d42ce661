"""The command `tgm`: the driver that the wheel brings."""

import os
import sys
from pathlib import Path


def main() -> None:
    driver = Path(__file__).with_name("tgm")
    if not driver.exists():
        sys.exit("Only a package that pip has installed brings the driver. Run build/tgm.")
    os.execv(driver, ["tgm", *sys.argv[1:]])


if __name__ == "__main__":
    main()
