"""The data of the fault-tree report."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from priorbound.audit.display.fault_tree import verdict_in_words
from priorbound.audit.display.numbers import drawable, outward
from priorbound.audit.fault_tree.findings import Claim, judged, warnings_on
from priorbound.audit.fault_tree.study import Study, TopEvent
from priorbound.audit.report import pages
from priorbound.audit.report.provenance import heading, source_hash
from priorbound.distributions import Beta, Gamma, Lognormal
from priorbound.fault_tree.parameters import ErrorFactor, read_parameter

NAME = "fault-tree"


def report_data(study: Study, answers: Sequence[Mapping[str, Any]], claim: Claim | None) -> dict[str, Any]:
    """Everything about a study, given the answer for each of its top events."""
    tops = [_entry(top, answer, claim, study.inputs.digits) for top, answer in zip(study.tops, answers, strict=True)]
    passed = all(claim.passes(top) if claim else top["status"] == "ok" for top in tops)
    files = study.inputs.files()
    return heading(NAME, passed, _conclusion(tops), map(source_hash, files.values())) | {
        "settings": study.inputs.to_json(),
        "claim": claim and {"claimed": f"{claim.value:g}", "tolerance": claim.tolerance and f"{claim.tolerance:g}"},
        "copies": pages.copy_names(NAME, files),
        "reading": study.reading,
        "warnings": study.warnings,
        "tops": tops,
    }


def _entry(top: TopEvent, answer: Mapping[str, Any], claim: Claim | None, digits: int) -> dict[str, Any]:
    entry = {key: value for key, value in answer.items() if key not in ("problem", "certificate")}
    entry |= {"description": top.model.labels.get(top.top, ""), "warnings": warnings_on(answer)}
    if isinstance(top.problem, dict):
        entry["size"] = {key: len(top.problem[key]) for key in ("gates", "events", "parameters")}
        entry["parameters"] = top.problem["parameters"]
        entry["ordinary_priors"] = {name: _curve(entry["parameters"][name]) for name in answer.get("upper_priors", {})}
    if answer["status"] == "ok":
        entry["range"] = [outward(answer[end], end, is_float=answer["engine"] == "fast") for end in ("lower", "upper")]
    return entry | (judged(answer, claim, digits) if claim else {})


def _curve(parameter: Mapping[str, Any]) -> dict[str, Any] | None:
    """The ordinary prior to draw beside a worst one, if it is of a sort that a table can state."""
    prior = read_parameter(parameter, "parameter").distribution
    if isinstance(prior, ErrorFactor) and prior.level == Fraction("0.95"):
        return drawable(Lognormal(error_factor=prior.factor, **{"mean" if prior.is_mean else "median": prior.centre}))
    return drawable(prior) if isinstance(prior, Beta | Gamma) else None


def _conclusion(tops: Sequence[Mapping[str, Any]]) -> str:
    first, answered = tops[0], sum(top["status"] == "ok" for top in tops)
    if "verdict" in first:
        return verdict_in_words(first)
    if len(tops) == answered == 1:
        return "The top event's probability is from {} to {}.".format(*first["range"])
    return f"{answered} of {len(tops)} top events are answered."
