"""The two-source page."""
