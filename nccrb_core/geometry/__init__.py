"""Sensor arrays as shapes: generators, symmetries, beam patterns and angles."""
