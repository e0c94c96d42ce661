"""Usage: library_page.py PAGE SOURCE. Makes one program of a page's C++ snippets.

Each snippet's scope lies within that of the one before, so it may use earlier names or hide them.
"""

import re
import sys
from pathlib import Path


def program(page: str) -> str:
    snippets = re.findall(r"^```cpp\n(.*?)^```", page, re.MULTILINE | re.DOTALL)
    include = re.compile(r"^#include .*\n", re.MULTILINE)
    headers = "".join(include.findall("".join(snippets)))
    body = "".join("{\n" + include.sub("", snippet) for snippet in snippets)
    return f"{headers}\nint main()\n{body}{'}' * len(snippets)}\n"


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(program(Path(sys.argv[1]).read_text()))
