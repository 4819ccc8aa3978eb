"""The conformance harness: put problems to another implementation, and grade its answers."""
