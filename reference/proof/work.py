"""The checker's limits. Running into one is "not proved"."""

from dataclasses import dataclass

from flint import ctx

from priorbound.limits import Limit

NUMBER_LENGTH = Limit(200_000, "characters in a certificate's number")
MULTIPLIER_BITS = Limit(40_000, "bits in a set of multipliers over their common denominator")
WEIGHT_BITS = Limit(700_000, "bits in a witness's weights over their common denominator")
POSITION_BITS = Limit(200_000, "bits in a witness's atoms over their common denominator")
EXCLUSIONS = Limit(16, "exclusions in a certificate")
ATOMS = Limit(128, "atoms in a witness")
POWER = Limit(32, "for a power of epsilon")
PRECISION = Limit(40_000, "bits of working precision")
STEPS = Limit(2_000_000, "steps of work on one answer")


@dataclass
class Work:
    """The work done on one answer. A step is about one evaluation of a polynomial at 1,000 bits."""

    steps: int = 0

    def spend(self, evaluations: int, bits: int = 0) -> None:
        """Count evaluations with numbers of ``bits`` bits, or at the working precision if that is more."""
        self.steps += evaluations * (1 + max(bits, ctx.prec) // 1000)
        STEPS.check(self.steps, "certificate")
