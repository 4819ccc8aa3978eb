"""Results as JUnit XML, for a continuous-integration server: a suite for each defect, a case for each vector."""

import json
from collections import Counter
from collections.abc import Sequence
from xml.etree import ElementTree

from priorbound.audit.conform.grading import Outcome
from priorbound.audit.conform.scorecard import Result, findings
from priorbound.audit.display.terminal import safe_text


def _tag(result: Result) -> str | None:
    if result.failed:
        return "error" if result.grade.outcome in (Outcome.CRASH, Outcome.TIME_OUT, Outcome.MALFORMED) else "failure"
    return None if result.standing == Outcome.PASS else "skipped"


def _totals(name: str, results: Sequence[Result]) -> dict[str, str]:
    tags = Counter(map(_tag, results))
    counts = {"tests": len(results), "failures": tags["failure"], "errors": tags["error"], "skipped": tags["skipped"]}
    return {"name": name} | {key: str(count) for key, count in counts.items()}


def junit_xml(results: Sequence[Result]) -> bytes:
    root = ElementTree.Element("testsuites", _totals("priorbound conform", results))
    del root.attrib["skipped"]  # Jenkins's junit-10.xsd allows it only on a suite
    for finding in findings(results):
        suite = ElementTree.SubElement(root, "testsuite", _totals(finding.defect.id, finding.results))
        for result in finding.results:
            case = ElementTree.SubElement(suite, "testcase", name=result.vector.id, classname=finding.defect.id)
            if tag := _tag(result):
                message = safe_text(f"{result.standing}: {result.reason}")  # XML cannot hold control characters
                detail = ElementTree.SubElement(case, tag, message=message)
                if result.failed:
                    detail.set("type", result.standing)
                    detail.text = f"{finding.defect.title}\n{json.dumps(result.vector.problem)}"
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))
