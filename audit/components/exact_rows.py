"""Answering one component, by writing its problems with exact numbers and handing them to a solver."""

import contextlib
import importlib
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from priorbound import limits
from priorbound.answers import Answer
from priorbound.audit.components import quantities
from priorbound.audit.components.plans import Plan, plan_for
from priorbound.audit.components.request import Request
from priorbound.audit.components.statements import check, exact, json_form
from priorbound.audit.running.solving import as_refusal
from priorbound.distributions import Lognormal
from priorbound.errors import InvalidInputError, UnsupportedError
from priorbound.reading.exact import read_number

_GUARD_DIGITS = 15  # for constraints that are taken from a distribution and are not rational
_KEY = re.compile(r"^(?:data\.|prior\.)?(failures|demands|exposure|support|mean|median|variance|error_factor):")


@dataclass(frozen=True)
class Answering:
    """A function from a task, the JSON form of a component, to the fields of its result. It raises nothing."""

    request: Request

    def __call__(self, task: Mapping[str, Any]) -> dict[str, Any]:
        if task["error"]:
            return {"status": "invalid", "message": task["error"]}
        fields: dict[str, Any] = {}
        try:
            self._fill(fields, task)
        except Exception as error:
            refusal = as_refusal(error)
            fields |= {"status": refusal.status, "message": str(refusal)}
        if "message" in fields:
            fields["message"] = _KEY.sub(r"column '\1':", fields["message"])
        return fields

    def _fill(self, fields: dict[str, Any], task: Mapping[str, Any]) -> None:
        plan = plan_for(task["family"], task["values"], self.request.keep or (task["keep"] and tuple(task["keep"])))
        values = {role: exact(value) for role, value in task["values"].items()}
        check(plan, values)
        constraints = quantities.constraints(plan, values, self._single)
        template, numbers = quantities.class_in_words(constraints)
        fields.update(prior_class=template.format(*map(float, numbers)), status="ok")
        assumed = None
        with contextlib.suppress(InvalidInputError):  # no such prior has these moments; the class may still have some
            assumed = quantities.assumed_prior(plan, values, self._single)
        if assumed is not None:
            estimate = self._estimate(assumed, quantities.data(plan, values))
            fields.update(estimate=estimate, estimate_prior=plan.estimate_prior)
        problem = {"id": task["name"], "data": quantities.data(plan, values)}
        problem["prior"] = quantities.prior_class(constraints)
        for kind in self.request.kinds:
            try:
                own = self._own_keys(kind, plan, values, assumed if plan.is_conjugate else None)
            except (InvalidInputError, UnsupportedError) as error:
                _record(fields, kind, plan, Answer(status=error.status, message=str(error)))
                continue
            solver = replace(self.request.solver, certify=False) if kind == "point_estimates" else self.request.solver
            _record(fields, kind, plan, answer := solver(json_form(problem | {"kind": kind} | own)))
            if self.request.answers:
                fields.setdefault("answers", []).append(dict(answer))
            if "lower" not in fields:
                break

    def _own_keys(self, kind: str, plan: Plan, values: Mapping[str, Any], conjugate: Any) -> dict[str, Any]:
        assumed = {} if conjugate is None else {"assumed_prior": {plan.family: list(vars(conjugate).values())}}
        if kind == "exceedance":
            if (threshold := values.get("threshold", self.request.threshold)) is None:
                raise InvalidInputError("the threshold is empty")
            return {"threshold": threshold}
        if kind == "credible_interval":
            return {"level": self.request.level, **assumed}
        if kind == "bayes_risk":
            if not assumed:
                raise UnsupportedError("the risk needs a conjugate prior: a beta with demands, a gamma with exposure")
            return {"data": {plan.size: values[plan.size]}, **assumed}
        return {}

    def _single(self, name: str, prior: Any, *arguments: Any) -> Any:
        """A function of the engine's ``distributions``, giving fractions: exact ones wherever the reference can."""
        module = self._distributions
        if name.startswith("fit_"):
            return getattr(module, name)(prior, *arguments)
        if hasattr(module, f"exact_{name}") and not isinstance(prior, Lognormal):
            return getattr(module, f"exact_{name}")(prior, *arguments)
        found = getattr(module, name)(prior, *arguments, **self._precision)
        place = f"the distribution's {name.replace('_', ' ')}"
        if isinstance(found, tuple):
            return [read_number(str(number), place) for number in found]
        return read_number(str(found), place)

    def _estimate(self, prior: Any, data: Mapping[str, Any]) -> str:
        estimate = self._distributions.bayes_estimate(prior, **data, **self._precision)
        if self.request.solver.engine == "fast":
            return str(estimate)
        from priorbound.reference.precision import text

        return text(estimate, self.request.solver.digits)

    @property
    def _precision(self) -> dict[str, int]:
        solver = self.request.solver
        return {} if solver.engine == "fast" else {"digits": min(solver.digits + _GUARD_DIGITS, limits.DIGITS.most)}

    @property
    def _distributions(self) -> Any:
        return importlib.import_module(f"priorbound.{self.request.solver.engine}.distributions")


def _record(fields: dict[str, Any], kind: str, plan: Plan, answer: Answer) -> None:
    """Put an answer in its columns. The row's status and message are those of its first answer that is not ok."""
    columns = quantities.columns_of(kind, plan)
    fields.update({column: answer[field] for field, column in columns.items() if field in answer})
    if kind == "posterior_mean":
        fields.update({key: answer[key] for key in ("label", "lower_prior", "upper_prior") if key in answer})
    if answer["status"] != "ok" and fields["status"] == "ok":
        fields.update(status=answer["status"], message=answer["message"])
    if answer.get("warnings"):
        fields.setdefault("warnings", []).extend(answer["warnings"])
