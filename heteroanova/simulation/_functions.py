"""A reader's own test, as a function in SciPy's convention: `test(*samples, axis)` gives p-values."""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from .._common.checks import Array, one_of
from .._numerics.batch import Samples
from ..errors import InputError
from ..methods._table import SIMULATED, Method

Function = Callable[..., Any]

_BATCH_VALUES = 2**15  # few enough that a function can resample them a thousand times
_TELLING_PVALUE = 0.3  # near 0 or 1, a wrong statistic can give the same p-value
_ROUNDING = 1e-9  # by which a p-value may leave the range from 0 to 1
_ENOUGH_TO_TELL = 20  # data sets, to tell decisions from p-values
Test = str | Function | Mapping[str, Function]
Tests = Test | Iterable[Test]


class NoAnswerError(InputError):
    """A function gave no p-value on any data set."""


class FunctionTest:
    """Calls a function on batches of data sets if it can take them, and else on one at a time."""

    def __init__(self, name: str, function: Function) -> None:
        self.name, self._function = name, function
        parameters = inspect.signature(function).parameters
        self._axis = {"axis": -1} if "axis" in parameters else {}
        self.takes_flags = "censored" in parameters
        self._takes_rng = "rng" in parameters and parameters["rng"].default in (None, inspect.Parameter.empty)

    def pvalues(self, data: Samples, unit: float, rng: np.random.Generator) -> Array:
        """One for each data set. The function sees the values times `unit`."""
        data, count = data._replace(values=tuple(x * unit for x in data.values)), len(data.values[0])
        step = max(1, _BATCH_VALUES // int(data.n.sum()))
        parts = [slice(start, start + step) for start in range(0, count, step)]
        rows: Any = parts if self._takes_batches(data.rows(parts[0]), rng) else range(count)
        pvalues = np.hstack([self._call(data.rows(row), rng) for row in rows])
        are_decisions = pvalues.size >= _ENOUGH_TO_TELL and set(pvalues.tolist()) == {0, 1}
        if are_decisions or ((pvalues < -_ROUNDING) | (pvalues > 1 + _ROUNDING)).any():
            raise InputError(
                f"The test {self.name} returned values from {np.nanmin(pvalues):g} to "
                f"{np.nanmax(pvalues):g}. Have it return the p-value, not the statistic or a decision."
            )
        return pvalues

    def _takes_batches(self, batch: Samples, rng: np.random.Generator) -> bool:
        """Not if a p-value depends on its batch, as it does where one `axis=` is forgotten."""
        if not self._axis or self._takes_rng:  # random p-values cannot be checked
            return False
        try:
            pvalues = self._call(batch, rng)
            row = np.argsort(np.abs(pvalues - _TELLING_PVALUE))[0]
            alone = self._call(batch.rows(row[None]), rng)
        except InputError:  # a call on one data set then succeeds, or shows what is wrong
            return False
        return np.allclose(alone, pvalues[row], rtol=1e-6, atol=1e-300, equal_nan=True)

    def _call(self, data: Samples, rng: np.random.Generator) -> Array:
        samples = data.values
        arguments = dict[str, Any](self._axis, **{"rng": rng} if self._takes_rng else {})
        arguments |= {"censored": [flags.copy() for flags in data.censored]} if self.takes_flags else {}
        try:
            result = self._function(*(x.copy() for x in samples), **arguments)  # it may sort them in place
            pvalues: Any = np.ma.asarray(getattr(result, "pvalue", result))
            if pvalues.dtype.kind not in "fiu":
                raise TypeError(f"{result!r:.80} is no p-value")
            return pvalues.astype(float).filled(np.nan).reshape(samples[0].shape[:-1])
        except Exception as error:
            raise InputError(
                f"The test {self.name} failed on groups of sizes {tuple(x.shape[-1] for x in samples)}, with "
                f"{error!r}. It gets one array for each group. Have it return one p-value, something with "
                "an attribute pvalue, or NaN where it has no answer."
            ) from error


def method_from(function: Function, name: str | None = None) -> Method:
    name = name or _name_of(function)
    test: Any = FunctionTest(name, function)  # a task asks for its `pvalues`, and never calls it
    return Method(name, title=name, credit="", test=test, needs=(), raw=True, censored=test.takes_flags)


def is_function(method: Method) -> bool:
    return isinstance(method.test, FunctionTest)


def _name_of(function: Function) -> str:
    while isinstance(function, functools.partial):
        function = function.func
    return getattr(function, "__name__", type(function).__name__)


def as_methods(tests: Any) -> tuple[Method, ...]:
    is_one = isinstance(tests, str | Mapping | Method) or not isinstance(tests, Iterable)
    given = [tests] if is_one else list(tests)
    distinct = [test for i, test in enumerate(given) if test not in given[:i]]
    methods = tuple(method for test in distinct for method in _as_methods(test))
    if not methods:
        raise InputError("methods is empty. Give at least one.")
    names = [method.name for method in methods]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(
            f"Two methods are called {twice[0]}. Name each function, as in ['pb', {{'mine': function}}]."
        )
    return methods


def _as_methods(test: Any) -> list[Method]:
    if isinstance(test, Method):  # a replication can pass a paper's own version of a test
        return [test]
    if isinstance(test, Mapping):
        for name, function in test.items():
            if not callable(function):
                raise InputError(f"The method {name!r} is {function!r}. In a dict, give a function.")
        return [method_from(function, str(name)) for name, function in test.items()]
    if callable(test):
        return [method_from(test)]
    return [SIMULATED[one_of(test, SIMULATED, "method")]]
