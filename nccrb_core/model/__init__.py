"""The signal model: scenarios, their array manifolds, element patterns and tolerances."""
