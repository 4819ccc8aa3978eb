"""The certificate checker. It trusts the problem reader, exact rationals and ``arb``, and loads no solver.

Read docs/certificates.md, then: support, objective, inequality, roots, witness, certificate, claims, verdict.
"""

from priorbound.reference.proof.verdict import Verdict, check_answer

__all__ = ["Verdict", "check_answer"]
