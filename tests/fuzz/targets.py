"""What is fuzzed. An input is the name of a reader, a line break, and the bytes for that reader."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

from tests.fuzz.mutations import Mutator

#: By name, the module that defines the target, under that name in capitals.
TARGETS = {
    "csv": "sheets",
    "xlsx": "sheets",
    "ods": "sheets",
    "xls": "sheets",
    "pasted": "pasted",
    "ubl": "documents",
    "cxml": "documents",
    "numbers": "numbers",
    "journals": "journals",
}


@dataclass(frozen=True)
class Target:
    #: By name, a function that reads bytes and asserts the properties of what it has read.
    readers: dict[str, Callable]
    #: Gives pairs of a reader's name and a file.
    seeds: Callable
    #: Takes a ``Mutator`` and a file, and gives the changed file.
    mutate: Callable
    #: The readers' own clear error.
    refusal: type[Exception]


def load(name):
    return getattr(import_module(f"tests.fuzz.{TARGETS[name]}"), name.upper())


def seed_inputs(target):
    return [reader.encode() + b"\n" + data for reader, data in target.seeds()]


def split(data):
    reader, _, file = data.partition(b"\n")
    return reader.decode("latin-1"), file


def mutated(target, data, random, guided=None):
    reader, file = split(data)
    if reader not in target.readers:
        return random.choice(seed_inputs(target))
    if random.random() < 0.02:
        reader = random.choice(list(target.readers))
    return reader.encode() + b"\n" + target.mutate(Mutator(random, guided), file)
