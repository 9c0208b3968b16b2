"""Censored maximum likelihood for whole batches, by one damped Newton iteration.

A group with only run-outs is fitted perfectly by any mean that is large enough, so it adds nothing to the
full model. It says nothing of its spread either. A common mean beyond its last time fits it perfectly too,
with no spread. Below that time, it is given the widest spread of the others.
"""

import functools
from typing import NamedTuple

import numpy as np

from .._common.checks import Array
from .batch import Options, Samples
from .families import FAMILY_NAMED, LOG_ROOT_TWO_PI, WEIBULL, LogFamily
from .group_terms import GroupLikelihood, Terms, blocks_of, first_guess, stacked
from .newton import (
    ONE_PEAK_DEVIANCE,
    RESTARTS,
    damping,
    has_one_peak,
    likeliest_means,
    newton_step,
    weighted_mean,
)

_NEAR_A_PEAK = 0.1  # on twice the gain that the next step promises
_ROUNDING = 450  # a log-likelihood that falls by so many rounding errors has not fallen
_RETREAT = 3  # after an overshoot, the step is divided by this
_THOROUGH_VALUES = 2**20  # over all restarts of a thorough fit
_LONG_TAILS = np.linspace(-2, 3, 41)  # logs of the coefficients of variation that a thorough fit tries
_MOST_MOVES, _LEAST_GAIN = 5, 1e-3
_FARTHEST_START = 2  # scales below the last time of a group with only run-outs


class _Effort(NamedTuple):
    tolerance: float  # on twice the gain that the next step promises; that last step is then taken too
    steps: int
    precision: type[np.floating]
    when_cut_off: float  # the log-likelihood of a search that needs more steps


_PRECISE = _Effort(1e-8, 100, np.float64, np.nan)
_ROUGH = _Effort(0.03, 7, np.float32, np.inf)  # one that is cut off might have reached any height


class Fit(NamedTuple):
    """Estimates, measured from `Likelihood.origin`. NaN where there is no maximum or none was found."""

    centre: Array  # the mean, or its log in a family of positive lives
    log_scale: Array
    loglik: Array


class Likelihood:
    """The models for one batch of data sets."""

    def __init__(self, data: Samples, options: Options) -> None:
        self.family, self.equal_var = FAMILY_NAMED[options.family], options.equal_var
        self.log_family = self.family if isinstance(self.family, LogFamily) else None
        self._effort = _ROUGH if options.rough else _PRECISE
        self._takes_logs = bool(self.log_family) and not options.own_scale
        self.origin, self.size = data.values[0][:, 0], int(data.n.sum())
        blocks = blocks_of(data.n)
        y = [self.on_own_scale(stacked(data.values[own])) for own in blocks]
        y = [block.astype(self._effort.precision, copy=False) for block in y]
        censored = [stacked(data.censored[block]) for block in blocks]
        self.groups = self.family.groups(y, censored)
        self._start_location, self._start_scale = first_guess(y, censored, self.groups)
        self.failures = self.groups.failures
        self.unfailed = self.failures == 0
        self.longest = np.concatenate([block.max(axis=1) for block in y])
        first_failure = [np.where(flags, np.inf, block).min(axis=1) for block, flags in zip(y, censored)]
        # Without a value beyond the first failure, the likelihood grows without bound as the scale shrinks.
        spread = self.longest > np.concatenate(first_failure)
        self.estimable = spread.any(axis=0)
        if not self.equal_var:
            self.estimable &= (spread | self.unfailed).all(axis=0)

    def full(self, thorough: bool = False) -> Fit:
        """A mean for each group. That of a group with only run-outs is NaN.

        Under equal variances a group's mean can have two peaks. A `thorough` fit tries both in every group.
        """
        centre, scale = self._start_location.copy(), self._start_scale.copy()
        if self.equal_var:
            scale[:] = np.sqrt((self.failures * scale**2).sum(axis=0) / self.failures.sum(axis=0))
        log_scale = self._with_borrowed(np.log(scale))
        centre = self.groups.best_location(centre, log_scale) + self.family.centre_offset(log_scale)
        starts = [log_scale]
        if self.log_family and self.equal_var:
            # Equal variances tie each shape to its mean, and a group can then be fitted by a small
            # mean with a long tail. Start from a small, a typical and a large common spread.
            log_sd = self._with_borrowed(centre + self.log_family.log_cv(log_scale))
            common = log_sd.mean(axis=0), log_sd.min(axis=0), log_sd.max(axis=0) + 1
            starts = [np.broadcast_to(start, centre.shape) for start in common]
        centre, everything = np.where(self.estimable, centre, np.nan), np.arange(self.estimable.size)
        fit = _best([self._maximise(centre, start, everything, equal_means=False) for start in starts])
        if thorough and self.log_family and self.equal_var:
            fit = self._at_highest_peaks(fit, centre, self.log_family)
        return Fit(
            np.where(self.unfailed, np.nan, fit.centre), self._with_borrowed(fit.log_scale), fit.loglik
        )

    def null(self, full: Fit, enough: Array | None = None, thorough: bool = False) -> Fit:
        """One mean for all groups. A fit stops short of its maximum once its log-likelihood is `enough`.

        Among many small groups, a few restarts can miss the highest peak. A `thorough` fit tries every group.
        """
        own, variance = np.where(self.unfailed, self.longest, full.centre), np.exp(2 * full.log_scale)
        lowest = np.where(self.unfailed, own - _FARTHEST_START * np.sqrt(variance), -np.inf).max(axis=0)

        def starting_at(centre: Array, columns: Array, known: Array | None = None) -> Fit:
            """One fit for each entry of `columns`, in which a data set may recur."""
            centre = np.maximum(centre, lowest[columns])
            log_scale = self._start(full.log_scale[:, columns], own[:, columns] - centre, columns)
            centre = np.broadcast_to(centre, log_scale.shape)
            return self._maximise(centre, log_scale, columns, equal_means=True, enough=enough, known=known)

        centre, usable = weighted_mean(own, self.failures / variance), np.isfinite(full.loglik)
        fit = starting_at(np.where(usable, centre, np.nan), np.arange(centre.size))
        if enough is not None:
            usable &= ~(fit.loglik >= enough)
        # With separate spreads the profile can peak near each group's mean.
        safe = np.inf if self.equal_var else ONE_PEAK_DEVIANCE * self.failures.min(axis=0)
        doubtful = np.flatnonzero(usable & ~(2 * (full.loglik - fit.loglik) < safe))
        if not doubtful.size:
            return fit
        count = max(RESTARTS, _THOROUGH_VALUES // self.size) if thorough else RESTARTS
        starts = likeliest_means(own[:, doubtful], variance[:, doubtful], self.failures[:, doubtful], count)
        if not thorough:
            near = (x[:, doubtful] for x in (fit.centre[:1], own, variance, self.failures))
            starts[has_one_peak(starts, *near)] = np.nan
        if self.unfailed.any():
            beyond = np.where(self.unfailed, own, -np.inf).max(axis=0)[doubtful]
            starts = np.vstack([starts, np.where(np.isfinite(beyond), beyond, np.nan)])
        again = starting_at(starts.ravel(), np.tile(doubtful, len(starts)), known=fit.centre[0])
        each = zip(*(np.split(part, len(starts), axis=-1) for part in again))
        best = _best([Fit(*(part[..., doubtful] for part in fit)), *(Fit(*parts) for parts in each)])
        for whole, part in zip(fit, best):
            whole[..., doubtful] = part
        return fit

    def profile(self, fit: Fit, group: int, centres: Array, equal_means: bool) -> Array:
        """For a batch of one, the highest log-likelihood with this group's centre at each of `centres`."""
        shape = len(self.failures), centres.size
        held = np.broadcast_to(equal_means | (np.arange(shape[0]) == group)[:, None], shape)
        own = np.where(np.isnan(fit.centre), centres, fit.centre)
        a, b = np.where(held, centres, own), np.broadcast_to(fit.log_scale, shape)
        only = np.zeros(centres.size, int)
        if self.log_family and self.equal_var and not equal_means:
            b = np.broadcast_to(np.nanmax(fit.centre + self.log_family.log_cv(fit.log_scale)), shape)
        else:
            b = self._start(b, own - a, only)
        return self._maximise(a, b, only, equal_means, held=held).loglik

    def with_scales_of(self, fit: Fit) -> Fit:
        """A mean for each group, while the scales stay those of `fit`."""
        everything = np.arange(fit.loglik.size)
        return self._maximise(fit.centre, fit.log_scale, everything, equal_means=False, scales_held=True)

    def on_own_scale(self, times: Array) -> Array:
        """Times as the family's location and scale describe them. Data sets are along the last axis."""
        return np.log(times / np.abs(self.origin)) if self._takes_logs else times - self.origin

    def mean_at(self, centre: Array, rows: Array | slice = slice(None)) -> Array:
        """A centre, or any value on the family's own scale, in the units of the data sets in `rows`."""
        return self.origin[rows] * np.exp(centre) if self.log_family else self.origin[rows] + centre

    def moments(self, fit: Fit) -> tuple[Array, Array]:
        """Means and standard deviations in the data's units."""
        mean = self.mean_at(fit.centre)
        if self.log_family:
            return mean, mean * np.exp(self.log_family.log_cv(fit.log_scale))
        return mean, np.where(np.isnan(mean), np.nan, np.exp(fit.log_scale))

    def loglik_of_times(self, fit: Fit, data: Samples) -> Array:
        """As a density of the times themselves, so that families can be compared. NaN if one cannot be."""
        times, failed = np.hstack(data.values), ~np.hstack(data.censored)
        loglik = fit.loglik - failed.sum(axis=1) * (LOG_ROOT_TWO_PI if self.family is not WEIBULL else 0)
        return loglik - (failed * np.log(times)).sum(axis=1) if self.log_family else loglik

    def cumulative_hazards(self, fit: Fit, data: Samples) -> Array:
        """At each recorded time, with a row for each data set."""
        location, scale = fit.centre - self.family.centre_offset(fit.log_scale), np.exp(fit.log_scale)
        z = np.vstack([(self.on_own_scale(x.T) - m) / s for x, m, s in zip(data.values, location, scale)])
        return -self.family.terms(z, np.zeros(z.shape, bool))[0].T

    def mean_errors(self, fit: Fit) -> Array:
        """Standard errors of the means of a full fit with separate spreads, from the observed information."""
        terms = self._terms(self.groups, fit.centre, fit.log_scale, by_sd=False)
        error = 1 / np.sqrt(terms.aa - terms.ab**2 / terms.bb)
        return error * self.mean_at(fit.centre) if self.log_family else error

    def lives(self, fit: Fit, rows: Array, noise: list[Array]) -> list[Array]:
        """Turn each group's `Family.noise` into lives under `fit`, on the family's own scale."""
        location, scale = fit.centre - self.family.centre_offset(fit.log_scale), np.exp(fit.log_scale)
        groups = zip(*(x.astype(noise[0].dtype)[:, rows, None] for x in (location, scale)), noise)
        return [m + s * self.family.z_of(own) for m, s, own in groups]

    def _at_highest_peaks(self, fit: Fit, first: Array, family: LogFamily) -> Fit:
        """Move each group to the best of several centres at the fit's common spread, and maximise again."""
        for _ in range(_MOST_MOVES):
            log_sd = fit.centre + family.log_cv(fit.log_scale)
            centres = np.array([fit.centre, first, *(log_sd - log_cv for log_cv in _LONG_TAILS)])
            values = np.array([self._terms(self.groups, at, log_sd, by_sd=True).value for at in centres])
            gains = np.nan_to_num(values - values[0], nan=-np.inf)
            choice = np.where(self.unfailed | (gains.max(axis=0) < _LEAST_GAIN), 0, gains.argmax(axis=0))
            if not choice.any():
                break
            moved = np.take_along_axis(centres, choice[None], axis=0)[0]
            fit = _best([fit, self._maximise(moved, log_sd, np.arange(fit.loglik.size), equal_means=False)])
        return fit

    def _with_borrowed(self, spread: Array) -> Array:
        """Give each group with only run-outs the widest spread of the others."""
        if not self.unfailed.any():
            return spread
        return np.where(self.unfailed, np.where(self.unfailed, -np.inf, spread).max(axis=0), spread)

    def _start(self, log_scale: Array, gap: Array, columns: Array) -> Array:
        """A first guess at the log scales, when each centre is moved `gap` below its estimate."""
        start = self.family.widened(log_scale, gap)
        if not self.equal_var:
            return np.where(self.unfailed[:, columns], log_scale, start)
        start[:] = start.max(axis=0) if self.log_family else np.log(np.exp(2 * start).mean(axis=0)) / 2
        return start

    def _terms(self, groups: GroupLikelihood, a: Array, b: Array, by_sd: bool) -> Terms:
        if self.log_family and by_sd:
            return self.log_family.in_log_sd(
                self.family.terms_at(groups, a, self.log_family.log_scale(b - a)), b - a
            )
        return self.family.terms_at(groups, a, b)

    def _remove_unfailed(self, terms: Terms, a: Array, columns: Array, equal_means: bool) -> Array:
        """Take out what groups with only run-outs leave open, and give the least that a centre may become.

        A unit curvature with no slope keeps a parameter in place.
        """
        unfailed, floor = self.unfailed.take(columns, axis=1), np.full((1, columns.size), -np.inf, a.dtype)
        if not unfailed.any() or (equal_means and self.equal_var):
            return floor
        perfect = unfailed
        if equal_means:
            # The likelihood jumps up at such a group's last time, so a search that is past it stays so.
            longest = self.longest.take(columns, axis=1)
            perfect = unfailed & (a >= longest)
            floor = np.where(perfect, longest, -np.inf).max(axis=0, keepdims=True)
        for term in terms:
            term[perfect] = 0
        if not equal_means:
            terms.aa[unfailed] = 1
        if not self.equal_var:
            terms.b[unfailed], terms.ab[unfailed], terms.bb[unfailed] = 0, 0, 1
        return floor

    def _maximise(
        self,
        a: Array,
        b: Array,
        columns: Array,
        equal_means: bool,
        held: Array | None = None,
        scales_held: bool = False,
        enough: Array | None = None,
        known: Array | None = None,
    ) -> Fit:
        """Search from each column of (a, b), in the data set that `columns` names for it.

        Each search leaves the batch as it converges, or at once if it starts from NaN. It also leaves,
        with no result, when its last steps aim at the centre of a peak that is `known` for its data set.
        """
        by_sd = bool(self.log_family) and self.equal_var and not equal_means
        found = np.full((2, *a.shape), np.nan, self._effort.precision)
        loglik = np.full(a.shape[1], np.nan)
        groups, searches = self.groups, np.flatnonzero(np.isfinite(a).any(axis=0))
        best = point = np.array([a, b], self._effort.precision).take(searches, axis=-1)
        columns = columns[searches]
        if not np.array_equal(columns, np.arange(self.estimable.size)):
            groups = groups.take(columns)
        value = np.full(columns.size, -np.inf, self._effort.precision)
        for _ in range(self._effort.steps):
            if not columns.size:
                break
            terms = self._terms(groups, point[0], point[1], by_sd)
            floor = self._remove_unfailed(terms, point[0], columns, equal_means)
            if held is not None:
                still = held[:, searches]
                terms.a[still], terms.ab[still], terms.aa[still] = 0, 0, 1
            if scales_held:
                terms.b[:], terms.ab[:], terms.bb[:] = 0, 0, 1
            total = terms.value.sum(axis=0)
            step_a, step_b = newton_step(terms, equal_means, self.equal_var, floor - point[0, :1])
            gain = (terms.a * step_a + terms.b * step_b).sum(axis=0)
            rounding = _ROUNDING * np.finfo(total.dtype).eps * np.abs(value)
            better = (total >= value - rounding) & np.isfinite(gain)
            # From a better point take a bounded Newton step; from a worse one, go most of the way back.
            share = damping(step_a, step_b, log_scale=point[1] - point[0] if by_sd else point[1])
            trial = np.array([np.maximum(point[0] + share * step_a, floor), point[1] + share * step_b])
            worse = np.flatnonzero(~better)
            trial[..., worse] = best[..., worse] + (point[..., worse] - best[..., worse]) / _RETREAT
            point[..., worse], total[worse] = best[..., worse], value[worse]

            converged = gain < self._effort.tolerance
            done = better & (converged if enough is None else converged | (total >= enough[columns]))
            leaving = done | np.isinf(total)
            if known is not None:
                aims_at_it = 2 * np.abs(trial[0, 0] - known[columns]) < np.abs(trial[0, 0] - point[0, 0])
                leaving |= better & aims_at_it & (gain < _NEAR_A_PEAK)
            done, keep = np.flatnonzero(done), np.flatnonzero(~leaving)
            found[..., searches[done]] = trial.take(done, axis=-1)
            loglik[searches[done]] = (total + converged * gain / 2)[done]
            best, point, value = point, trial, total
            if leaving.any():
                state, groups = (searches, columns, value, best, point), groups.take(keep)
                searches, columns, value, best, point = (x.take(keep, axis=-1) for x in state)
        loglik[searches] = self._effort.when_cut_off
        if self.log_family and by_sd:
            found[1] = self.log_family.log_scale(found[1] - found[0])
        return Fit(found[0], found[1], loglik)


def _best(fits: list[Fit]) -> Fit:
    """For each data set, the fit with the highest likelihood."""
    winner = np.argmax(np.nan_to_num([fit.loglik for fit in fits], nan=-np.inf), axis=0)
    best = fits[0]
    for number, fit in enumerate(fits[1:], start=1):  # np.choose takes no more than 64
        best = Fit(*(np.where(winner == number, new, old) for new, old in zip(fit, best)))
    return best


class Fits:
    """A batch's `model`, with its `full` and `null` fits."""

    def __init__(self, data: Samples, options: Options) -> None:
        self.model, self._thorough = Likelihood(data, options), options.thorough
        self.full = self.model.full(self._thorough)

    @functools.cached_property
    def null(self) -> Fit:
        return self.model.null(self.full, thorough=self._thorough)
