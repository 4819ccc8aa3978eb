"""The checker's limits. Running into one is "not proved"."""

from dataclasses import dataclass

from flint import ctx

from priorbound.limits import Limit

DECIMAL_LENGTH = Limit(10_000, "characters in a certificate's decimal")
RATIO_LENGTH = Limit(400_000, "characters in a certificate's ratio")
MULTIPLIER_BITS = Limit(100_000, "bits in a set of multipliers over their common denominator")
WITNESS_BITS = Limit(1_000_000, "bits in a witness's numbers over their common denominator")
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
