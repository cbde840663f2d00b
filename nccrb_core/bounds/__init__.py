"""Cramér-Rao bounds: `public` and `general` for any scenario, `pair` for two sources on a line."""
