"""Signatures as the source spells them, for the API page."""

import ast
import inspect
import textwrap
from functools import cached_property
from typing import Any

from tools import PACKAGE


def members_of(value: Any) -> dict[str, Any]:
    "The public methods and properties that a class of this package defines or inherits."
    owners = reversed(value.__mro__) if inspect.isclass(value) else ()
    return {
        name: member
        for owner in owners
        if owner.__module__ == value.__module__ or owner.__module__.startswith(PACKAGE)
        for name, member in vars(owner).items()
        if (name == "__call__" or not name.startswith("_"))
        and (inspect.isfunction(member) or isinstance(member, _WRAPPERS))
    }


_WRAPPERS = (property, cached_property, classmethod, staticmethod)


def signature(name: str, value: Any) -> str:
    "A signature with its types as the source spells them, so that aliases stay short."
    if isinstance(value, property | cached_property):
        node = _definition(value.fget if isinstance(value, property) else value.func)
        return f"{name}: {ast.unparse(node.returns)}" if node.returns else name
    if not inspect.isclass(value):
        node = _definition(getattr(value, "__func__", value))
        returns = f" -> {ast.unparse(node.returns)}" if node.returns else ""
        return _call(name, _parameters(node.args), returns)
    node = _definition(value)
    for statement in node.body:
        if isinstance(statement, ast.FunctionDef) and statement.name == "__init__":
            return _call(name, _parameters(statement.args), "")
    if issubclass(value, BaseException):
        return f"class {name}({', '.join(base.__name__ for base in value.__bases__)})"
    fields = {
        ast.unparse(each.target): ast.unparse(each)
        for each in node.body
        if isinstance(each, ast.AnnAssign)
    }
    parameters = []
    for key, parameter in inspect.signature(value).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in parameters:
            parameters.append("*")
        parameters.append(fields.get(key, key))
    return _call(name, parameters, "")


def _definition(value: Any) -> Any:
    return ast.parse(textwrap.dedent(inspect.getsource(inspect.unwrap(value)))).body[0]


def _parameters(arguments: ast.arguments) -> list[str]:
    def spelled(argument: ast.arg, default: ast.expr | None) -> str:
        return ast.unparse(argument) + (f" = {ast.unparse(default)}" if default else "")

    ordered = arguments.posonlyargs + arguments.args
    defaults = [None] * (len(ordered) - len(arguments.defaults)) + arguments.defaults
    listed = list(map(spelled, ordered, defaults))
    if arguments.vararg or arguments.kwonlyargs:
        listed.append("*" + (ast.unparse(arguments.vararg) if arguments.vararg else ""))
    listed += map(spelled, arguments.kwonlyargs, arguments.kw_defaults)
    if arguments.kwarg:
        listed.append(f"**{ast.unparse(arguments.kwarg)}")
    return [each for each in listed if each not in ("self", "cls")]


def _call(name: str, parameters: list[str], returns: str) -> str:
    line = f"{name}({', '.join(parameters)}){returns}"
    if len(line) <= 88:
        return line
    return f"{name}(\n" + "".join(f"    {each},\n" for each in parameters) + f"){returns}"
