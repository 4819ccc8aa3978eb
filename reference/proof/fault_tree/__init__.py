"""The checker's part for fault trees.

Read docs/methods/fault-trees.md, then: knowledge, enclosure, moments, verdict.
"""
