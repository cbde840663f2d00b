"""The paper as live lessons."""
