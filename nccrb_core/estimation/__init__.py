"""Estimators of μ or of directions, and the Monte Carlo trials that hold them to the bounds."""
