"""Censored maximum likelihood for whole batches, by one damped Newton iteration.

Every model has a mean parameter a and a spread parameter b for each group; either can be shared.
Arrays of parameters have shape (groups, data sets).

A group with only run-outs is fitted perfectly by any mean that is large enough, so it adds nothing to the
full model. It says nothing of its spread either. A common mean beyond its last time fits it perfectly too,
with no spread. Below that time, it is given the widest spread of the others.
"""

import copy
from typing import NamedTuple

import numpy as np

from ..checks import Array
from ._batch import Options, Samples
from ._families import Family, Normal, Terms
from ._laws import LOG_LAWS

_TOLERANCE = 1e-8  # on twice the gain that the next step promises; that last step is then taken too
_MAX_STEPS = 100
_ROUNDING = 1e-13  # a log-likelihood that falls by this share has not fallen
_LONGEST_MEAN_STEP = 3  # in units of the scale; a log scale moves by at most 1
_RETREAT = 3  # after an overshoot, the step is divided by this
_LEAST_CURVATURE = 1e-8  # as a share of that in the mean alone
# Without censoring, the null profile has one peak if the deviance is below log 2 for each value of every
# group. Above this lower figure for each failure, the fit is repeated from the likeliest groups' means.
_ONE_PEAK_DEVIANCE, _RESTARTS = 0.4, 4
_FARTHEST_START = 2  # scales below the last time of a group with only run-outs


class Fit(NamedTuple):
    """Estimates, measured from `Likelihood.origin`. NaN where there is no maximum or none was found."""

    centre: Array  # the mean, or its log in a family of positive lives
    log_scale: Array
    loglik: Array


class Likelihood:
    """The models for one batch of data sets."""

    def __init__(self, data: Samples, options: Options) -> None:
        self.law, self.equal_var = LOG_LAWS.get(options.family), options.equal_var
        self.weibull = options.family == "weibull"
        self.origin, self.size = data.values[0][:, 0], int(data.n.sum())
        self.groups: list[Family] = []
        for values, censored in zip(data.values, data.censored):
            values, censored = np.ascontiguousarray(values.T), np.ascontiguousarray(censored.T)
            if self.law:
                self.groups.append(self.law.group(np.log(values / np.abs(self.origin)), censored))
            else:
                self.groups.append(Normal(values - self.origin, censored))
        self.failures = np.array([group.failures for group in self.groups])
        self.unfailed = self.failures == 0
        self.longest = np.array([group.longest for group in self.groups])
        spread = np.array([group.has_spread for group in self.groups])
        self.estimable = spread.any(axis=0)
        if not self.equal_var:
            self.estimable &= (spread | self.unfailed).all(axis=0)

    def full(self) -> Fit:
        """A mean for each group. That of a group with only run-outs is NaN."""
        centre = np.array([group.start_location for group in self.groups])
        scale = np.array([group.start_scale for group in self.groups])
        if self.equal_var:
            scale[:] = np.sqrt((self.failures * scale**2).sum(axis=0) / self.failures.sum(axis=0))
        log_scale = self._lend(np.log(scale))
        if self.law:
            centre += self.law.log_mean(log_scale)
        starts = [log_scale]
        if self.law and self.equal_var:
            # Equal variances tie each shape to its mean, and a group can then be fitted by a small
            # mean with a long tail. Start from a small, a typical and a large common spread.
            log_sd = self._lend(centre + self.law.log_cv(log_scale))
            common = log_sd.mean(axis=0), log_sd.min(axis=0), log_sd.max(axis=0) + 1
            starts = [np.broadcast_to(start, centre.shape) for start in common]
        everything = np.flatnonzero(self.estimable)
        fit = _best([self._maximise(centre, start, everything, equal_means=False) for start in starts])
        return Fit(np.where(self.unfailed, np.nan, fit.centre), self._lend(fit.log_scale), fit.loglik)

    def null(self, full: Fit, enough: Array | None = None) -> Fit:
        """One mean for all groups. A fit stops short of its maximum once its log-likelihood is `enough`."""
        own, variance = np.where(self.unfailed, self.longest, full.centre), np.exp(2 * full.log_scale)
        lowest = np.where(self.unfailed, own - _FARTHEST_START * np.sqrt(variance), -np.inf).max(axis=0)

        def starting_at(centre: Array, columns: Array) -> Fit:
            centre = np.broadcast_to(np.maximum(centre, lowest), own.shape)
            log_scale = self._start(full.log_scale, own - centre)
            return self._maximise(centre, log_scale, columns, equal_means=True, enough=enough)

        weight = self.failures / variance
        usable = np.isfinite(full.loglik)
        fit = starting_at((weight * own).sum(axis=0) / weight.sum(axis=0), np.flatnonzero(usable))
        if enough is not None:
            usable &= ~(fit.loglik >= enough)
        # With separate spreads the profile can peak near each group's mean.
        safe = np.inf if self.equal_var else _ONE_PEAK_DEVIANCE * self.failures.min(axis=0)
        doubtful = np.flatnonzero(usable & ~(2 * (full.loglik - fit.loglik) < safe))
        if not doubtful.size:
            return fit
        rough = [(self.failures * np.log1p((own - at) ** 2 / variance)).sum(0) for at in own]
        starts = np.take_along_axis(own, np.argsort(rough, axis=0)[:_RESTARTS], axis=0)
        fits = [fit, *(starting_at(start, doubtful) for start in starts)]
        if self.unfailed.any():
            beyond = np.where(self.unfailed, own, -np.inf).max(axis=0)
            fits.append(starting_at(beyond, doubtful[np.isfinite(beyond[doubtful])]))
        return _best(fits)

    def profile(self, fit: Fit, group: int, centres: Array, equal_means: bool) -> Array:
        """For a batch of one, the highest log-likelihood with this group's centre at each of `centres`."""
        shape = len(self.groups), centres.size
        held = np.broadcast_to(equal_means | (np.arange(shape[0]) == group)[:, None], shape)
        own = np.where(np.isnan(fit.centre), centres, fit.centre)
        a, b = np.where(held, centres, own), np.broadcast_to(fit.log_scale, shape)
        if self.law and self.equal_var and not equal_means:
            b = np.broadcast_to(np.nanmax(fit.centre + self.law.log_cv(fit.log_scale)), shape)
        else:
            b = self._start(b, own - a)
        copies = copy.copy(self)
        copies.groups = [each.take(np.zeros(centres.size, int)) for each in self.groups]
        copies.unfailed = np.broadcast_to(self.unfailed, shape)
        copies.longest = np.broadcast_to(self.longest, shape)
        return copies._maximise(a, b, np.arange(centres.size), equal_means, held=held).loglik

    def mean_at(self, centre: Array) -> Array:
        """The mean in the data's units."""
        return self.origin * np.exp(centre) if self.law else self.origin + centre

    def moments(self, fit: Fit) -> tuple[Array, Array]:
        """Means and standard deviations in the data's units."""
        mean = self.mean_at(fit.centre)
        if self.law:
            return mean, mean * np.exp(self.law.log_cv(fit.log_scale))
        return mean, np.where(np.isnan(mean), np.nan, np.exp(fit.log_scale))

    def mean_errors(self, fit: Fit) -> Array:
        """Standard errors of the means of a full fit with separate spreads, from the observed information."""
        terms = self._terms(self.groups, fit.centre, fit.log_scale, by_sd=False)
        error = 1 / np.sqrt(terms.aa - terms.ab**2 / terms.bb)
        return error * self.mean_at(fit.centre) if self.law else error

    def noise(self, rng: np.random.Generator, shape: tuple[int, int]) -> Array:
        """Random numbers for `lives`: standard normal or, for Weibull, standard exponential."""
        return rng.standard_exponential(shape) if self.weibull else rng.standard_normal(shape)

    def lives(self, fit: Fit, rows: Array, noise: list[Array]) -> list[Array]:
        """Turn each group's noise into lives under `fit`."""
        centre, log_scale = fit.centre[:, rows, None], fit.log_scale[:, rows, None]
        scale, origin = np.exp(log_scale), self.origin[rows, None]
        if not self.law:
            return [origin + m + s * e for m, s, e in zip(centre, scale, noise)]
        location = centre - self.law.log_mean(log_scale)
        if self.weibull:
            noise = [np.log(e) for e in noise]
        return [origin * np.exp(m + s * e) for m, s, e in zip(location, scale, noise)]

    def _lend(self, spread: Array) -> Array:
        """Give each group with only run-outs the widest spread of the others."""
        if not self.unfailed.any():
            return spread
        return np.where(self.unfailed, np.where(self.unfailed, -np.inf, spread).max(axis=0), spread)

    def _start(self, log_scale: Array, gap: Array) -> Array:
        """A first guess at the log scales, when each centre is moved `gap` below its estimate."""
        if self.law:
            start = self.law.start(log_scale, gap)
            if self.equal_var:
                start[:] = start.max(axis=0)
        else:
            variance = np.exp(2 * log_scale) + gap**2
            if self.equal_var:
                variance[:] = variance.mean(axis=0)
            start = np.log(variance) / 2
        return start if self.equal_var else np.where(self.unfailed, log_scale, start)

    def _terms(self, groups: list[Family], a: Array, b: Array, by_sd: bool) -> Terms:
        law = self.law
        log_scale = law.log_scale(b - a) if law and by_sd else b
        location = a - law.log_mean(log_scale) if law else a
        each = [group.terms(*pair) for group, *pair in zip(groups, location, log_scale)]
        terms = Terms(*map(np.array, zip(*each)))
        if not law:
            return terms
        terms = law.in_log_mean(terms, log_scale)
        return law.in_log_sd(terms, b - a) if by_sd else terms

    def _without_unfailed(
        self, terms: Terms, a: Array, columns: Array, equal_means: bool
    ) -> tuple[Terms, Array]:
        """Take out what groups with only run-outs leave open, and give the least that a centre may become.

        A unit curvature with no slope keeps a parameter in place.
        """
        unfailed, floor = self.unfailed.take(columns, axis=1), np.full((1, columns.size), -np.inf)
        if not unfailed.any() or (equal_means and self.equal_var):
            return terms, floor
        perfect = unfailed
        if equal_means:
            # The likelihood jumps up at such a group's last time, so a climb that is past it stays so.
            perfect = unfailed & (a >= self.longest[:, columns])
            floor = np.where(perfect, self.longest[:, columns], -np.inf).max(axis=0, keepdims=True)
        terms = Terms(*(np.where(perfect, 0, x) for x in terms))
        if not equal_means:
            terms.aa[unfailed] = 1
        if not self.equal_var:
            terms.b[unfailed], terms.ab[unfailed], terms.bb[unfailed] = 0, 0, 1
        return terms, floor

    def _maximise(
        self,
        a: Array,
        b: Array,
        columns: Array,
        equal_means: bool,
        held: Array | None = None,
        enough: Array | None = None,
    ) -> Fit:
        """Climb from (a, b) in the given data sets, each leaving the batch as it converges."""
        by_sd = bool(self.law) and self.equal_var and not equal_means
        found_a, found_b = np.full((2, *a.shape), np.nan)
        loglik = np.full(a.shape[1], np.nan)
        groups = self.groups if columns.size == loglik.size else [g.take(columns) for g in self.groups]
        trial_a, trial_b = a, b = a.take(columns, axis=1), b.take(columns, axis=1)
        value = np.full(columns.size, -np.inf)
        for _ in range(_MAX_STEPS):
            if not columns.size:
                break
            terms = self._terms(groups, trial_a, trial_b, by_sd)
            terms, floor = self._without_unfailed(terms, trial_a, columns, equal_means)
            if held is not None:
                still = held[:, columns]
                terms.a[still], terms.ab[still], terms.aa[still] = 0, 0, 1
            total = terms.value.sum(axis=0)
            step_a, step_b = _newton_step(terms, equal_means, self.equal_var, floor - trial_a[:1])
            gain = (terms.a * step_a + terms.b * step_b).sum(axis=0)
            better = (total >= value - _ROUNDING * np.abs(value)) & np.isfinite(gain)
            log_scale = trial_b - trial_a if by_sd else trial_b
            reach = np.maximum(np.abs(step_b), np.abs(step_a) * np.exp(-log_scale) / _LONGEST_MEAN_STEP)
            damping = 1 / np.maximum(reach.max(axis=0), 1)
            # From a better point take a bounded Newton step; from a worse one, go most of the way back.
            next_a = np.where(
                better, np.maximum(trial_a + damping * step_a, floor), a + (trial_a - a) / _RETREAT
            )
            next_b = np.where(better, trial_b + damping * step_b, b + (trial_b - b) / _RETREAT)
            a, b = np.where(better, trial_a, a), np.where(better, trial_b, b)
            trial_a, trial_b, value = next_a, next_b, np.where(better, total, value)
            converged = gain < _TOLERANCE
            done = better & (converged if enough is None else converged | (total >= enough[columns]))
            leaving = done | np.isinf(value)
            if leaving.any():
                found = columns[done]
                found_a[:, found], found_b[:, found] = trial_a[:, done], trial_b[:, done]
                loglik[found] = (total + converged * gain / 2)[done]
                keep = np.flatnonzero(~leaving)
                state = (columns, value, a, b, trial_a, trial_b)
                columns, value, a, b, trial_a, trial_b = (x.take(keep, axis=-1) for x in state)
                groups = [group.take(keep) for group in groups]
        if self.law and by_sd:
            found_b = self.law.log_scale(found_b - found_a)
        return Fit(found_a, found_b, loglik)


def _newton_step(
    terms: Terms, shared_a: bool, shared_b: bool, least_a: float | Array = -np.inf
) -> tuple[Array, Array]:
    """Solve for the step by eliminating one parameter of each group. It always points uphill."""
    _, a, b, aa, ab, bb = terms
    if shared_a and shared_b:
        a, b, aa, ab, bb = (x.sum(axis=0, keepdims=True) for x in (a, b, aa, ab, bb))
    elif shared_b:
        swapped = terms._replace(a=b, b=a, aa=bb, bb=aa)
        step_b, step_a = _newton_step(swapped, shared_a=True, shared_b=False)
        return step_a, step_b
    bb = np.abs(bb)
    ratio = ab / bb
    slope, curvature, size = a - ratio * b, aa - ratio * ab, np.abs(aa)
    if shared_a:
        slope, curvature, size = (x.sum(axis=0, keepdims=True) for x in (slope, curvature, size))
    step_a = np.maximum(slope / np.maximum(np.abs(curvature), _LEAST_CURVATURE * size), least_a)
    return step_a, b / bb - ratio * step_a


def _best(fits: list[Fit]) -> Fit:
    """For each data set, the fit with the highest likelihood."""
    if len(fits) == 1:
        return fits[0]
    winner = np.argmax(np.nan_to_num([fit.loglik for fit in fits], nan=-np.inf), axis=0)
    return Fit(*(np.choose(winner, parts) for parts in zip(*fits)))
