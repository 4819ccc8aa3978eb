"""Reading and solving each Open-PSA model in a folder, beside SCRAM: ``python -m benchmarks.fault_trees FOLDER``.

Start-up is left out on both sides: ours by timing after the imports, SCRAM's by taking off its time for a tiny model.
"""

import argparse
import math
import multiprocessing
import resource
import shutil
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

from priorbound import fast
from priorbound.audit.fault_tree.findings import answer_top
from priorbound.audit.fault_tree.inputs import Inputs
from priorbound.audit.fault_tree.study import prepare
from priorbound.audit.files import Source

TINY = """<opsa-mef><define-fault-tree name="tree"><define-gate name="top"><basic-event name="a"/></define-gate>
<define-basic-event name="a"><float value="0.5"/></define-basic-event></define-fault-tree></opsa-mef>"""
SCRAM_BYTES = 4 * 2**30


def ours(model, tiny):
    """The first top event's answer, the seconds that it took, and the process's peak memory in MB."""
    for path in (tiny, model):
        start = time.perf_counter()
        answer = answer_top(prepare(Inputs(models=(Source(path),))).tops[0], fast.solve, "fast")
    return dict(answer), time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def scram(model, patience):
    """SCRAM's exact probability and its seconds, or None if it gives none within its time and memory."""
    words = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "-l", "1", str(model)]

    def cap_memory():
        resource.setrlimit(resource.RLIMIT_AS, (SCRAM_BYTES, SCRAM_BYTES))

    start = time.perf_counter()
    try:
        report = subprocess.run(words, capture_output=True, check=True, timeout=patience, preexec_fn=cap_memory).stdout
    except subprocess.SubprocessError:
        return None
    seconds = time.perf_counter() - start
    return float(ElementTree.fromstring(report).find(".//sum-of-products").get("probability")), seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--patience", type=float, default=30, help="the seconds that SCRAM gets for a model")
    arguments = parser.parse_args()
    if not shutil.which("scram"):
        parser.error("SCRAM is not on the PATH; Debian's package is scram")
    with tempfile.TemporaryDirectory() as scratch:
        (tiny := Path(scratch, "tiny.xml")).write_text(TINY)
        start_up = min(scram(tiny, arguments.patience)[1] for _ in range(5))
        totals, peak = [0.0, 0.0], 0.0
        print(f"{'model':<24}{'probability':>14}{'seconds':>9}{'SCRAM':>9}{'MB':>7}")
        for model in sorted(arguments.folder.glob("*.xml")):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:  # for a peak of its own
                answer, seconds, memory = process.submit(ours, model, tiny).result()
            peer, peak = scram(model, arguments.patience), max(peak, memory)
            found = f"{float(answer['upper']):.6e}" if answer["status"] == "ok" else "refused"
            theirs = f"{peer[1] - start_up:.3f}" if peer else "none"
            differs = peer and answer["status"] == "ok" and not math.isclose(float(found), peer[0], rel_tol=1e-5)
            print(f"{model.name:<24}{found:>14}{seconds:>9.3f}{theirs:>9}{memory:>7.0f}", "differs" if differs else "")
            if peer and answer["status"] == "ok":
                totals = [totals[0] + seconds, totals[1] + peer[1] - start_up]
    print(
        f"Where both answer: {totals[0]:.2f} s, {totals[0] / totals[1]:.2f} times SCRAM's. Peak memory: {peak:.0f} MB."
    )


if __name__ == "__main__":
    main()
