"""Fits that several tests of one batch have in common."""

import functools

from ._batch import Options, Samples
from ._likelihood import Fit, Likelihood


class Fits:
    """A batch's `model`, with its `full` and `null` fits."""

    def __init__(self, data: Samples, options: Options) -> None:
        self.data, self.options, self.model = data, options, Likelihood(data, options)
        self._thorough = len(data.values[0]) == 1  # too slow for the many data sets of a simulation
        self.full = self.model.full(self._thorough)

    @functools.cached_property
    def null(self) -> Fit:
        return self.model.null(self.full, thorough=self._thorough)


_latest_fits: list[Fits] = []


def fits_of(data: Samples, options: Options) -> Fits:
    """Tests meet a batch one after another, so the latest batch's fits are kept for the next test."""
    for fits in _latest_fits[:]:
        if fits.data is data and fits.options == options:
            return fits
    fits = Fits(data, options)
    _latest_fits[:] = [fits]
    return fits
