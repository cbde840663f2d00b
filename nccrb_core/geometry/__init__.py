"""Sensor arrays and directions as shapes: generators, symmetries, aliasing and angles."""
