"""The panel VAR, for many entities and few periods."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from .._checks import warn, whole
from .._parallel import progress_bars
from .._typing import PanelCovType, PanelMethod, PanelTransform
from ..fitted.panel_description import PanelDescription
from ..fitted.panel_fit import PanelFit
from ..panel.entity_panels import read_entities, read_long_entities
from ..panel.fit_options import read_panel_spec, require_positive
from ..report.label_names import LabelNames
from ..selection.andrews_lu import PanelOrderSelection, select_panel_order
from ..spec.panel_spec import PanelSpec
from ..storage.panel_record import variable_names
from .panel_model import PanelModel
from .panel_var_results import PanelVARResults


class PanelVAR(PanelModel, pickled_as="PanelVAR"):
    """A VAR that all entities share, each with its own constant.

    The model is ``y_it = a_i + d_t + C_1 y_i,t-1 + ... + C_p y_i,t-p + G z_it + e_it``, with the
    entities independent given the optional time effects ``d_t``.

    Parameters
    ----------
    endog : array_like, DataFrame or DataArray
        Any form that `MatrixAR` takes, with a row for each entity, so that a wide frame's columns
        are (entity, series). The panel may be unbalanced or have gaps:
        a period is used if it is complete with its lags.
    exog : array_like, DataFrame or DataArray, optional
        Strictly exogenous regressors: ``(T, N, q)``, a frame laid out like `endog`, or any
        ``exog`` of `MatrixAR` if they are common to all entities.
    dates, freq
        As in `MatrixAR`.

    See Also
    --------
    MatrixAR : For few entities that affect each other, over many periods.

    Examples
    --------
    >>> from statsmodels_mar import PanelVAR, datasets
    >>> results = PanelVAR(datasets.load_grunfeld()).fit(1, log=True, diff=1, time_effects=True)
    >>> results.coefs.shape
    (1, 3, 3)
    """

    def __init__(self, endog: Any, exog: Any = None, dates: Any = None, freq: Any = None) -> None:
        self._attach(read_entities(endog, exog, dates, freq), has_data=True)

    @classmethod
    def from_long(
        cls,
        data: pd.DataFrame,
        time: Any,
        rows: Any,
        columns: Any = None,
        values: Any = None,
        exog: Any = None,
        freq: Any = None,
    ) -> PanelVAR:
        """Build the model from a frame with one line for each entity and period.

        Parameters
        ----------
        data, time, rows, columns, values, freq
            As in ``MatrixAR.from_long``; `rows` is the column that holds the entity.
        exog : str, list of str, Series or DataFrame, optional
            Columns of `data`, which may differ by entity, or any `exog` of the constructor.

        Returns
        -------
        PanelVAR
        """
        return cls._from_panel(read_long_entities(data, time, rows, columns, values, exog, freq))

    def __repr__(self) -> str:
        labels = self._panel.labels
        m, n = labels.shape
        return f"<PanelVAR: {labels.n_periods} periods of {m} entities and {n} series>"

    def fit(
        self,
        maxlags: int = 1,
        method: PanelMethod = "bias-corrected",
        *,
        time_effects: bool = False,
        log: Any = False,
        diff: Any = 0,
        exog_lags: int = 0,
        cov_type: PanelCovType = "clustered",
        cov_kwds: Mapping[str, Any] | None = None,
        transform: PanelTransform = "fod",
        twostep: bool = False,
        instrument_lags: int | None = None,
        collapse: bool = False,
    ) -> PanelVARResults:
        """Estimate the model.

        Parameters
        ----------
        maxlags : int
            The number of lags.
        method : {"bias-corrected", "gmm", "within"}
            The within estimator's equations less their bias (Breitung, Kripfganz and Hayakawa,
            2022); difference GMM, as in Stata's ``pvar`` and R's panelvar; or least squares, which
            has Nickell's bias.
        time_effects : bool
            Give each period a constant too, for shocks that all entities share.
        log, diff
            As in ``MatrixAR.fit``. They never transform exog.
        exog_lags : int
            The number of lags of exog, beside its current value.
        cov_type : {"clustered", "driscoll-kraay", "bootstrap", "nonrobust"}
            Standard errors that allow for any errors within an entity; for correlation between
            entities, given many periods; that resample the entities; or that allow for neither.
        cov_kwds : dict, optional
            ``bandwidth`` for "driscoll-kraay"; ``repl``, ``rng``, ``n_jobs`` and ``progress`` for
            "bootstrap".
        transform : {"fod", "fd"}
            For GMM, remove the entity effects by forward orthogonal deviations or by first
            differences.
        twostep : bool
            For GMM, take a second step with efficient weights, and Windmeijer's standard errors.
        instrument_lags : int, optional
            For GMM, how many lags of the series serve as instruments. All by default.
        collapse : bool
            For GMM, let each lag be one instrument, and not one for each period.

        Returns
        -------
        PanelVARResults

        Warns
        -----
        ConvergenceWarning
            If the bias-corrected equations have no root. The estimate is then the point that
            comes nearest, and its standard errors are from the bootstrap.
        ValueWarning
            If there are too many instruments, entities that are too short to be used, or a
            regressor that too few entities decide.

        References
        ----------
        Breitung, J., Kripfganz, S. and Hayakawa, K. (2022). Bias-corrected method of moments
        estimators for dynamic panel data models. Econometrics and Statistics.

        Holtz-Eakin, D., Newey, W. and Rosen, H. S. (1988). Estimating vector autoregressions with
        panel data. Econometrica.
        """
        spec = self._read_options(
            maxlags,
            method,
            time_effects=time_effects,
            log=log,
            diff=diff,
            exog_lags=exog_lags,
            cov_type=cov_type,
            cov_kwds=cov_kwds,
            transform=transform,
            twostep=twostep,
            instrument_lags=instrument_lags,
            collapse=collapse,
        )
        panel = self._panel
        fit = PanelFit(panel.arrays, spec, variable_names(panel))
        for category, message in PanelDescription(fit, LabelNames(panel.labels)).alarms():
            warn(message, category)
        return PanelVARResults(self, fit)

    def select_order(
        self,
        maxlags: int | None = None,
        method: PanelMethod = "bias-corrected",
        *,
        progress: bool = False,
        **options: Any,
    ) -> PanelOrderSelection:
        """Score each lag order on one sample, by Andrews and Lu's (2001) criteria.

        Parameters
        ----------
        maxlags : int, optional
            The largest order. By default four, or fewer if the periods or the entities are few.
        method, **options
            As in `fit`. "within" is scored as "bias-corrected" is, since its own fit is biased.
            The moments are clustered by entity if there are two entities for each, and else
            weighted as for ``cov_type="nonrobust"``; the summary says which.
        progress : bool
            Show a progress bar.

        Returns
        -------
        PanelOrderSelection
            Its ``bic``, for example, is the order to pass to `fit`.
        """
        limit = None if maxlags is None else whole(maxlags, "maxlags")
        spec = self._read_options(limit or 1, method, **options)
        with progress_bars(progress):
            return select_panel_order(self._panel.arrays, spec, variable_names(self._panel), limit)

    def _read_options(self, maxlags: Any, method: str, **options: Any) -> PanelSpec:
        """Return the checked options, once the data are known to allow them."""
        panel = self._panel
        spec = read_panel_spec(panel.labels, maxlags, method, **options)
        if spec.exog_lags and panel.exog is None:
            raise ValueError("exog_lags needs exog. Give the model some, or leave it out.")
        require_positive(spec.transformation, panel.values, panel.labels)
        return spec
