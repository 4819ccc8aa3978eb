"""The certificate checker. It trusts the problem reader, exact rationals and ``arb``, and loads no solver.

Read docs/certificates.md first, then: certificate, support, inequality, roots, witness, claims, verdict.
"""

from priorbound.reference.proof.verdict import Verdict, check_answer

__all__ = ["Verdict", "check_answer"]
