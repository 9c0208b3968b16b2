"""The `methods` argument of a simulation: names, functions, and functions under names of their own."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..checks import one_of
from ..errors import InputError
from ..methods import SIMULATED, Method
from ._functions import Function, method_from

Test = str | Function | Mapping[str, Function]
Tests = Test | Iterable[Test]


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
