"""The body of the API page, written from the public names as they are now."""

import ast
import inspect
import textwrap
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from typing import Any

from tools import PACKAGE, ROOT

PARTS = {
    "fields": "Fields",
    "transport": "Transport",
    "detection": "Detection",
    "io": "Reading and saving",
    "plots": "Figures",
    "report": "Reports",
    "explorers": "Explorers",
    "case_studies": "Simulated engines",
    "support": "Errors and warnings",
}


def public_names() -> dict[str, str]:
    "Each name in `__init__.pyi`, with its module, such as 'fields.annulus'."
    stub = ast.parse((ROOT / PACKAGE / "__init__.pyi").read_text(encoding="utf-8"))
    imports = (node for node in stub.body if isinstance(node, ast.ImportFrom))
    return {alias.name: node.module or alias.name for node in imports for alias in node.names}


def anchor(name: str) -> str:
    "The id of a name's entry on the page."
    return f"ao-{name.replace('.', '-')}"


def api_markdown() -> str:
    "An index of the public names, then an entry for each, part by part."
    names, index, entries = public_names(), ["| Part | Names |", "|--|------|"], []
    parts = {name: module.split(".")[0] for name, module in names.items()}
    for part in dict.fromkeys([*PARTS, *parts.values()]):
        if members := [name for name in names if parts[name] == part]:
            title = PARTS.get(part, part.capitalize())
            links = ", ".join(f"[`{name}`](#{anchor(name)})" for name in members)
            index.append(f"| {title} | {links} |")
            entries.append(f"## {title}")
            for name in members:
                value = getattr(import_module(PACKAGE), name)
                entries += entry(name, value, f"../{names[name].replace('.', '/')}.ipynb")
    return "\n\n".join(["\n".join(index), *entries])


def entry(name: str, value: Any, chapter: str) -> Iterator[str]:
    "The paragraphs for one public name: heading, signature, docstring, then any members."
    yield f"### `{name}` {{#{anchor(name)}}}"
    if callable(value):
        yield from _described(f"ao.{name}", value)
    else:
        yield f"```python\nao.{name}: {type(value).__name__}\n```"
    yield f"[Read its chapter]({chapter})"
    for member, function in members_of(value).items():
        yield f"#### `{name}.{member}` {{#{anchor(f'{name}.{member}')}}}"
        yield from _described(member, function)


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


def _described(name: str, value: Any) -> Iterator[str]:
    yield f"```python\n{signature(name, value)}\n```"
    yield (inspect.getdoc(value) or "").replace("$", r"\$")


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
