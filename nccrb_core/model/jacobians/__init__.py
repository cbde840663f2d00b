"""A manifold's steering matrix and derivatives at the sources, formed so as to keep their digits.

`general` serves any manifold. The others are more exact forms for the built-in ones, with worded
reasons for infinite bounds and the same formula in extended precision.
"""
