"""The checker's part for fault trees. Read docs/fault-tree-method.md, then: knowledge, enclosure, moments, verdict."""
