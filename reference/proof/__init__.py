"""The certificate checker. It trusts the problem reader, exact rationals and ``arb``, and loads no solver.

Read docs/methods/certificates.md, then: support, likelihood, curves, roots, objective and inequality, for the outer
bound; witness and posterior, for the inner; certificate, ranges, printed, shown_prior, claims, estimates, plans and
verdict.
"""

from priorbound.reference.proof.verdict import Verdict, check_answer

__all__ = ["Verdict", "check_answer"]
