"""A file for each published method, and the table of them."""

from ..estimator import Estimator
from ..unrestricted import vector_burg, vector_ols, vector_yw
from .burg import Burg
from .full_likelihood import FullLikelihood
from .least_squares import LeastSquares
from .maximum_likelihood import MaximumLikelihood
from .nuttall_strand import NuttallStrand
from .projection import Projected
from .yule_walker import YuleWalker

#: The values of ``method``.
METHODS: dict[str, Estimator] = {
    "lse": LeastSquares(),
    "yw": YuleWalker(),
    "burg": Burg(),
    "mle": MaximumLikelihood(),
    "mle-full": FullLikelihood(),
    "nuttall-strand": NuttallStrand(),
    "proj": Projected("OLS", vector_ols, joint=True),
    "proj-yw": Projected("Yule-Walker", vector_yw),
    "proj-burg": Projected("Burg", vector_burg, skips_lags=False),
}


def methods_with(option: str) -> list[str]:
    """Return the methods that honour an `option`, of those that only some do."""
    return [name for name, method in METHODS.items() if option in method.options]
