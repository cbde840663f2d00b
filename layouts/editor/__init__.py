"""The array editor."""
