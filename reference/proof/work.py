"""The checker's count of its own work. Running out is "not proved"."""

from dataclasses import dataclass

from flint import ctx

from priorbound import limits


@dataclass
class Work:
    """The work done on one answer. A step is about one evaluation of a polynomial at 1,000 bits."""

    steps: int = 0

    def spend(self, evaluations: int, bits: int = 0) -> None:
        """Count evaluations with numbers of ``bits`` bits, or at the working precision if that is more."""
        self.steps += evaluations * (1 + max(bits, ctx.prec) // 1000)
        limits.CHECK_STEPS.check(self.steps, "certificate")
