"""The estimators that a simulation can run, by name."""

from .esprit import StandardEsprit, UnitaryEsprit
from .estimator import Estimator
from .likelihood import MaximumLikelihood
from .music import Music

MAXIMUM_LIKELIHOOD = MaximumLikelihood("Maximum likelihood", noncircular=False)
ESTIMATORS: dict[str, Estimator] = {
    "esprit": StandardEsprit("Standard ESPRIT", noncircular=False),
    "unitary_esprit": UnitaryEsprit("Unitary ESPRIT", noncircular=False),
    "music": Music("MUSIC", noncircular=False),
    "ml": MAXIMUM_LIKELIHOOD,
    "nc_esprit": StandardEsprit("NC Standard ESPRIT", noncircular=True),
    "nc_unitary_esprit": UnitaryEsprit("NC Unitary ESPRIT", noncircular=True),
    "nc_music": Music("NC MUSIC", noncircular=True),
    "nc_ml": MaximumLikelihood("NC maximum likelihood", noncircular=True),
}
