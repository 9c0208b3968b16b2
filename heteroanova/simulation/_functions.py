"""A reader's own test, as a function in SciPy's convention: `test(*samples, axis)` gives p-values."""

import functools
import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from .._common.checks import Array, one_of
from .._numerics.batch import Options, Outcome, Samples
from ..errors import InputError
from ..methods._table import SIMULATED, Method
from ._shipping import packed, unpacked

Function = Callable[..., Any]

_BATCH_VALUES = 2**15  # few enough that a function can resample them a thousand times
_TELLING_PVALUE = 0.3  # near 0 or 1, a wrong statistic can give the same p-value
_ROUNDING = 1e-9  # by which a p-value may leave the range from 0 to 1
_LONGEST_QUOTE = 80
_ENOUGH_TO_TELL = 20  # data sets, to tell decisions from p-values
Test = str | Function | Mapping[str, Function]
Tests = Test | Iterable[Test]


class NoAnswerError(InputError):
    """A function gave no p-value on any data set."""


class FunctionTest:
    """Calls a function on batches of data sets if it can take them, and else on one at a time."""

    def __init__(self, name: str, function: Function) -> None:
        self.name = name
        self._function: Function | None = function
        parameters = _parameters(function)
        takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
        self._names_axis = "axis" in parameters
        self._takes_rng = "rng" in parameters and parameters["rng"].default in (None, inspect.Parameter.empty)
        # Batches are trusted only after a check, which a test that draws random numbers cannot pass.
        self._may_take_batches = (self._names_axis or takes_any) and not self._takes_rng

    @functools.cached_property
    def pickled(self) -> bytes | None:
        """The function as it travels to a worker, or None if it cannot."""
        return packed(self._function)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"pickled": self.pickled, "_function": None}

    def __call__(self, data: Samples, options: Options) -> Outcome:
        pvalues = self.pvalues(data, 1.0, np.random.default_rng(0))
        return Outcome(pvalues, pvalues)

    def pvalues(self, data: Samples, unit: float, rng: np.random.Generator) -> Array:
        """One for each data set. The function sees the values times `unit`."""
        if self._function is None:
            assert self.pickled
            self._function = unpacked(self.pickled, self.name, rng)
        runs, step = len(data.values[0]), max(1, _BATCH_VALUES // int(data.n.sum()))
        found, in_batches = [], self._may_take_batches
        for start in range(0, runs, step):
            samples = [x[start : start + step] * unit for x in data.values]
            pvalues = self._of_batch(samples, rng) if in_batches else None
            if pvalues is not None and start == 0 and self._mixes_rows(samples, pvalues, rng):
                pvalues = None
            if pvalues is None:
                in_batches = False
                pvalues = np.array([self._of_one(list(row), rng) for row in zip(*samples)])
            found.append(pvalues)
        return self._within_range(np.concatenate(found))

    def _call(self, samples: list[Array], with_axis: bool, rng: np.random.Generator) -> Any:
        assert self._function is not None
        arguments: dict[str, Any] = {"axis": -1} if with_axis else {}
        if self._takes_rng:
            arguments["rng"] = rng
        result = self._function(*(x.copy() for x in samples), **arguments)  # it may sort or centre in place
        return getattr(result, "pvalue", result)

    def _of_batch(self, samples: list[Array], rng: np.random.Generator) -> Array | None:
        """None if anything is amiss. A call on one data set then succeeds, or shows what is wrong."""
        try:
            pvalues = _as_numbers(self._call(samples, True, rng))
        except Exception:
            return None
        return pvalues if pvalues is not None and pvalues.shape == (len(samples[0]),) else None

    def _mixes_rows(self, samples: list[Array], pvalues: Array, rng: np.random.Generator) -> bool:
        """Whether a data set's p-value depends on its batch, as it does where one `axis=` is forgotten."""
        row = np.argsort(np.abs(pvalues - _TELLING_PVALUE))[0]
        alone = self._of_batch([x[row, None] for x in samples], rng)
        return alone is None or not np.allclose(alone, pvalues[row], rtol=1e-6, atol=1e-300, equal_nan=True)

    def _of_one(self, samples: list[Array], rng: np.random.Generator) -> float:
        try:
            result = self._call(samples, self._names_axis, rng)
        except Exception as error:
            sizes = tuple(x.size for x in samples)
            raise InputError(
                f"The test {self.name} raised {type(error).__name__} on groups of sizes {sizes}: {error}\n"
                "It gets one array for each group. Have it return NaN where it has no answer."
            ) from error
        pvalue = _as_numbers(result)
        if pvalue is None or pvalue.size != 1:
            raise InputError(
                f"The test {self.name} returned {repr(result)[:_LONGEST_QUOTE]} for one data set. "
                "Have it return one p-value, or something with an attribute pvalue."
            )
        return float(pvalue.item())

    def _within_range(self, pvalues: Array) -> Array:
        outside = pvalues[(pvalues < -_ROUNDING) | (pvalues > 1 + _ROUNDING)]
        if outside.size:
            raise InputError(
                f"The test {self.name} returned {outside[0]:g}, but a p-value lies from 0 to 1. "
                "Have it return the p-value, not the statistic."
            )
        if pvalues.size >= _ENOUGH_TO_TELL and set(pvalues.tolist()) == {0, 1}:
            raise InputError(
                f"The test {self.name} returned only 0 and 1. Have it return the p-value, not a decision."
            )
        return pvalues


def method_from(function: Function, name: str | None = None) -> Method:
    name = name or _name_of(function)
    return Method(name=name, title=name, credit="", test=FunctionTest(name, function), needs=(), raw=True)


def is_function(method: Method) -> bool:
    return isinstance(method.test, FunctionTest)


def _name_of(function: Function) -> str:
    while isinstance(function, functools.partial):
        function = function.func
    return getattr(function, "__name__", type(function).__name__)


def _parameters(function: Function) -> dict[str, inspect.Parameter]:
    try:
        return dict(inspect.signature(function).parameters)
    except (TypeError, ValueError):  # some compiled functions have no signature
        return {}


def _as_numbers(result: Any) -> Array | None:
    """None for what only looks like p-values: decisions, text, or a statistic and its p-value in a tuple."""
    if isinstance(result, tuple):
        return None
    try:
        numbers = np.asanyarray(result)
    except ValueError:
        return None
    if numbers.dtype.kind not in "fiu":
        return None
    return np.ma.filled(numbers.astype(float), np.nan)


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
