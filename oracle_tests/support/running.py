"""Running the command line in tests: in this process where possible, and in a new one where that is the point."""

import contextlib
import csv
import io
import os
import subprocess
import sys
from typing import NamedTuple

from priorbound.audit.cli import main

COMMAND = [sys.executable, "-m", "priorbound.audit"]


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        """The output, read as CSV."""
        return list(csv.DictReader(io.StringIO(self.out, newline="")))


def run(*words):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = main([str(word) for word in words])
    return Run(status, out.getvalue(), err.getvalue())


def start(*words, **options):
    """The command in a process of its own, with pipes in text mode."""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    options = {"env": os.environ | {"OPENBLAS_NUM_THREADS": "1"}, **pipes, **options}
    return subprocess.Popen([*COMMAND, *map(str, words)], encoding="utf-8", **options)


def saved(folder, content, name="table.csv"):
    """The path of a new file with this text or these bytes."""
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path
