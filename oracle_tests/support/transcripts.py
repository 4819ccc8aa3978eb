"""Commands as a page shows them, and whether their output is what the page says."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

from oracle_tests.support.running import Run, run


def commands_shown(page):
    """Each command of the page's console blocks, with the output under it."""
    blocks = "".join(re.findall(r"^```console\n(.*?)^```", page, re.DOTALL | re.MULTILINE))
    return re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", blocks.replace("\\\n", ""), re.MULTILINE)


def run_line(command):
    """priorbound runs in this process, and any other command in a shell that finds this Python first."""
    program, *words = shlex.split(command)
    if program == "priorbound":
        return run(*words)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(command, shell=True, capture_output=True, encoding="utf-8", env=environment)
    return Run(done.returncode, done.stdout, done.stderr)


def is_excerpt(shown, printed):
    """Whether the texts are the same, where ... stands for a part of a line or, on its own, for some lines."""
    pattern = "".join(
        r"(?:.*\n)+" if line == "..." else ".+".join(map(re.escape, line.split("..."))) + r"\n"
        for line in shown.splitlines()
    )
    return re.fullmatch(pattern, printed) is not None
