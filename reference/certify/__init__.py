"""Making certificates with the reference solver. Nothing here is trusted: the checker has the last word."""

from priorbound.reference.certify.answers import certified_answer, has_certificates

__all__ = ["certified_answer", "has_certificates"]
