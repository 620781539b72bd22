"""Every name that a user's program or script can rely on, one to a line."""

import inspect
from enum import Enum
from importlib import import_module
from typing import get_args

from pydantic import BaseModel

from attribid_cli.main import main
from attribid_schemas import Event
from attribid_schemas.notices import NoticeType
from attribid_store.settings import VARIABLES, Settings

PUBLIC = (
    "attribid_schemas",
    "attribid_client",
    "attribid_engine",
    "attribid_engine.wire",
    "attribid_lab",
    "attribid_lab.analysis",
    "attribid_formats.journal",
)


def openapi(service):
    settings = Settings("postgresql://unused")
    return import_module(f"attribid_{service}").create_app(settings).openapi()


def surface():
    lines = [f"variable ATTRIBID_{name}" for name in VARIABLES]
    lines += [f"notice {name}" for name in get_args(NoticeType)]
    for model in get_args(get_args(Event)[0]):
        lines += [f"event {name}" for name in get_args(model.model_fields["type"].annotation)]
    lines += _commands(main, "attribid")
    for package in map(import_module, PUBLIC):
        for name in package.__all__:
            lines += _python(f"{package.__name__}.{name}", getattr(package, name))
    return sorted(set(lines))


def _commands(command, words):
    yield f"command {words}"
    for parameter in command.params:
        yield from (f"command {words} {name}" for name in parameter.opts)
    for name, child in getattr(command, "commands", {}).items():
        yield from _commands(child, f"{words} {name}")


def _python(name, thing):
    if inspect.isclass(thing) and issubclass(thing, BaseModel):
        yield from (f"{name}.{field}" for field in thing.model_fields)
    elif inspect.isclass(thing) and issubclass(thing, Enum):
        yield from (f"{name}.{member.name} = {member.value}" for member in thing)
        return
    elif inspect.isfunction(thing):
        yield from _arguments(name, thing)
    yield name
    if inspect.isclass(thing):
        ours = [each for each in thing.__mro__ if each.__module__.startswith("attribid")]
        for member in {member for each in ours for member in vars(each)}:
            if member == "__init__" or not member.startswith(("_", "model_")):
                yield from _python(f"{name}.{member}", inspect.unwrap(getattr(thing, member)))


def _arguments(name, function):
    """Each argument with its place; and those that must be given, so that none can be added."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, each in enumerate(parameters):
        yield f"{name}({'*' if each.kind == each.KEYWORD_ONLY else place}: {each.name})"
    needed = [p.name for p in parameters if p.default is p.empty and "VAR" not in p.kind.name]
    yield f"{name} needs ({', '.join(needed)})"
