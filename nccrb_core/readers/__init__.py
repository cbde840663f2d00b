"""Sensor coordinates, read from files as people keep them."""
