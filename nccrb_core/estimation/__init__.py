"""Estimators of μ, and the Monte Carlo trials that hold them against the bounds."""
