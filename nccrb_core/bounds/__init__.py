"""Cramér-Rao bounds: `general` for any scenario, `pair` and `closed_forms` for special ones."""
