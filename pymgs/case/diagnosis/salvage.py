"""Finding the problems that others hide, so that a case can be mended in one pass.

Pydantic checks the rules between a section's keys only once each key is sound. Here the faulty keys are
set aside, and the rules are checked on the rest.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from pymgs.case.diagnosis.problems import MOST_SOUGHT, InvalidCaseError, KeyPath, Problem, child
from pymgs.case.schema.layout import slot_at, slots


def hidden_problems(model: type[BaseModel], data: Any, problems: list[Problem]) -> Iterator[Problem]:
    """Further problems inside the sections that have `problems`."""
    faulty_keys: dict[KeyPath, set[str | int]] = defaultdict(set)
    for path, _ in problems[:MOST_SOUGHT]:
        for depth in range(1, len(path)):
            faulty_keys[path[:depth]].add(path[depth])
    known = {path for path, _ in problems}
    for path, faulty in faulty_keys.items():
        container, section = slot_at(model, path)
        keys = data
        for key in path:
            keys = child(keys, key)
        if container == "one" and isinstance(section, type) and isinstance(keys, Mapping):
            found = (Problem((*path, *inner), text) for inner, text in _among_the_rest(section, keys, faulty))
            yield from (problem for problem in found if problem.path not in known)


def _among_the_rest(section: type[BaseModel], keys: Mapping[str, Any], faulty: set[Any]) -> list[Problem]:
    allowed = slots(section).keys()
    # A misspelt key may be any that is absent.
    unsure = faulty if faulty <= allowed else faulty | (allowed - keys.keys())
    words = [spelling for key in unsure & allowed for spelling in (key, key.replace("_", " "))]
    try:
        section.model_validate({key: value for key, value in keys.items() if key not in faulty})
    except InvalidCaseError as error:
        # A rule's message names the keys that it compares, so this leaves out those that rest on a default.
        return [
            Problem(path, text)
            for path, text in error.problems
            if path and path[0] not in unsure and not any(word in text for word in words)
        ]
    return []
