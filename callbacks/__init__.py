"""Wiring: parse the state, call the core, hand the results to a figure."""
