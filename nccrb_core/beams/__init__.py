"""Beam patterns: their levels, their half-power widths and their highest sidelobe."""
