"""What programs can rely on, described as JSON, and what a later description has broken of an earlier one.

This uses only public names, so that it describes any release.
"""

import dataclasses
import importlib
import inspect

import pydantic
import typer

import pymgs

# Beside `pymgs` itself: what the manual and the examples import. None stands for a module's every name.
SHOWN = {
    "pymgs.case": None,
    "pymgs.case.reference": [],
    "pymgs.errors": None,
    "pymgs.limits": None,
    "pymgs.results.rounding": ["interval_text"],
    "pymgs.cli.app": ["main"],
}
RUNNABLE = ("pymgs.__main__", "pymgs.case.reference")
REQUIRED = "<required>"
_POSITIONAL = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)


def describe_names():
    """Each public name of each public module."""
    described = {}
    for path, names in {"pymgs": None, **SHOWN}.items():
        module = importlib.import_module(path)
        if names is None:
            names = getattr(module, "__all__", None) or [name for name in vars(module) if name[0] != "_"]
        described[path] = {name: _describe(module, name) for name in names if hasattr(module, name)}
    return described


def _describe(module, name):
    thing = getattr(module, name)
    if module is not pymgs and thing is getattr(pymgs, name, None):
        return f"pymgs.{name}"
    if inspect.isclass(thing):
        return _class(thing)
    return _signature(thing) if callable(thing) else "constant"


def _signature(function):
    parameters = inspect.signature(function).parameters.values()
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    return {
        "positional": [one.name for one in parameters if one.kind in _POSITIONAL],
        "by_position_only": [one.name for one in parameters if one.kind is one.POSITIONAL_ONLY],
        "takes_more": {stars[one.kind]: True for one in parameters if one.kind in stars},
        "defaults": {
            one.name: REQUIRED if one.default is one.empty else repr(one.default)
            for one in parameters
            if one.kind not in stars
        },
    }


def _class(kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("pymgs")]
    protocols = ("__len__", "__iter__", "__getitem__", "_repr_html_", "_repr_mimebundle_")
    names = {name for base in ours for name in vars(base) if name[0] != "_" or name in protocols}
    described = {}
    if issubclass(kind, pydantic.BaseModel):
        names = {name for name in names if not name.startswith("model_")} | set(kind.model_fields)
        described["defaults"] = {
            field.alias or name: REQUIRED if field.is_required() else _default(field)
            for name, field in kind.model_fields.items()
        }
    elif dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind) if field.name[0] != "_"}
        described |= _signature(kind)
    elif issubclass(kind, Exception):
        described["exit_code"] = kind.exit_code
    bases = [base for base in kind.__mro__[1:] if base.__name__ in pymgs.__all__ or base not in ours]
    described["bases"] = {base.__name__: True for base in bases if base.__name__ not in ("object", "ABC")}
    members = {name: getattr(kind, name, None) for name in sorted(names)}
    described["members"] = {
        name: _signature(member) if inspect.isfunction(member) or inspect.ismethod(member) else "attribute"
        for name, member in members.items()
    }
    return described


def _default(field):
    default = field.get_default(call_default_factory=True)
    if isinstance(default, pydantic.BaseModel):
        # Its own keys are pinned with its class, and may grow.
        return f"{type(default).__name__}({default.model_dump(exclude_defaults=True)})"
    return repr(default)


def describe_keys():
    """Every key of a case file by its path, with the types and the words that it takes."""
    schema = pymgs.Case.model_json_schema()
    found = {}

    def visit(node, path, within=()):
        if name := node.get("$ref", "").rpartition("/")[2]:
            # A definition may hold itself, as a series that is made of series does.
            return None if name in within else visit(schema["$defs"][name], path, (*within, name))
        takes = found.setdefault(path, {})
        for option in node.get("anyOf", []) + node.get("oneOf", []):
            visit(option, path, within)
        if words := node.get("enum") or ([node["const"]] if "const" in node else []):
            takes |= {repr(word): True for word in words}
        elif "type" in node:
            takes |= dict.fromkeys([node["type"]] if isinstance(node["type"], str) else node["type"], True)
        for key, child in node.get("properties", {}).items():
            visit(child, f"{path}.{key}".lstrip("."), within)
        for child in (node.get("items"), node.get("additionalProperties"), *node.get("prefixItems", [])):
            if isinstance(child, dict):
                visit(child, f"{path}[]", within)

    visit(schema, "")
    return found


def describe_commands():
    """Each command's arguments and flags, under every spelling."""
    from pymgs.cli.app import app

    root = typer.main.get_command(app)
    return {name: _command(command) for name, command in {"pymgs": root, **root.commands}.items()}


def _command(command):
    defaults, takes, places = {}, {}, []
    for one in command.params:
        if one.param_type_name == "argument":
            # Nobody types an argument's name, so it is known by its place.
            places.append(one)
            spellings = [f"argument {len(places)}"]
        else:
            spellings = [*one.opts, *one.secondary_opts]
        for spelling in spellings:
            defaults[spelling] = REQUIRED if one.required else str(one.default)
            is_switch = getattr(one, "is_flag", False)
            takes[spelling] = {"nothing" if is_switch else "a value": True}
            if one.nargs == -1 or one.multiple:
                takes[spelling]["several"] = True
    return {"defaults": defaults, "takes": takes}


def breaks(pinned, current, place=""):
    """What `current` has lost or changed. It may add anything but what a caller would have to supply."""
    if not (isinstance(pinned, dict) and isinstance(current, dict)):
        return [] if pinned == current else [f"{place}: was {pinned!r}, is {current!r}"]
    found = []
    for key, old in pinned.items():
        here, new = f"{place}/{key}", current.get(key)
        if key not in current:
            found.append(f"{here}: is gone")
        elif key == "positional":
            found += breaks(old, new[: len(old)], here)
        elif key == "by_position_only":
            found += [f"{here}: {name} is no longer a keyword" for name in new if name not in old]
        elif key == "defaults":
            found += breaks({name: one for name, one in old.items() if one != REQUIRED}, new, here)
            found += [f"{here}/{name}: is gone" for name in old if old[name] == REQUIRED and name not in new]
            needed = [name for name in new if new[name] == REQUIRED and name not in old]
            found += [f"{here}/{name}: is new, and has no default" for name in needed]
        else:
            found += breaks(old, new, here)
    return found
