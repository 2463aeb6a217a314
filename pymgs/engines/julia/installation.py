"""Where Julia and the core are, and what is remembered of setting them up. Nothing here starts a process."""

import contextlib
import hashlib
import json
import os
import shutil
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

from pymgs.errors import EngineError

_PACKAGE = Path(__file__).resolve().parents[2]
_EXECUTABLE, _PROJECT = "PYTHON_JULIACALL_EXE", "PYTHON_JULIACALL_PROJECT"
_FOLDER = "PYTHON_JULIACALL_BINDIR"
_unwritten: dict[Path, str] = {}
"""The records of a read-only installation, which last as long as the process."""


@dataclass(frozen=True)
class Location:
    """A Julia, and a project in which it can load the core."""

    executable: str
    project: str


@dataclass(frozen=True)
class Record:
    """How the last attempt at the Julia engine ended."""

    circumstances: str = ""
    packages: str = ""
    """A digest of the core's `Project.toml` when it was last resolved. juliapkg does not watch that file."""
    executable: str = ""
    project: str = ""
    failure: str = ""


def requirements_file() -> Path:
    """`juliapkg.json`, which a wheel has inside the package and a checkout has beside it."""
    inside = _PACKAGE / "juliapkg.json"
    return inside if inside.exists() else _PACKAGE.parent / "juliapkg.json"


def core_folder() -> Path:
    """This installation's MGCore.jl."""
    file = requirements_file()
    return file.parent / json.loads(file.read_text(encoding="utf-8"))["packages"]["MGCore"]["path"]


def source_digest(core: Path) -> str:
    """What tells one version of the core from another."""
    return _digest(core / "Project.toml", *sorted(core.glob("src/**/*.jl")))


def packages_digest() -> str:
    """What tells one list of the core's dependencies from another."""
    return _digest(core_folder() / "Project.toml")


def settings() -> dict[str, str]:
    """What the user has set for juliacall and juliapkg, in whichever way, as environment variables."""
    found = {name: value for name, value in os.environ.items() if name.startswith("PYTHON_JULIA")}
    for option, value in sys._xoptions.items():
        if option.startswith(("juliacall-", "juliapkg-")):
            found["PYTHON_" + option.upper().replace("-", "_")] = "yes" if value is True else str(value)
    if "juliacall-home" in sys._xoptions:
        found[_FOLDER] = found.pop("PYTHON_JULIACALL_HOME")
    if (juliapkg := sys.modules.get("juliapkg")) and juliapkg.offline(None):
        found["PYTHON_JULIAPKG_OFFLINE"] = "yes"
    return found


def is_offline() -> bool:
    """Whether downloads are switched off."""
    return settings().get("PYTHON_JULIAPKG_OFFLINE") == "yes"


def project_folder() -> Path:
    """Where juliapkg keeps its project. Asking juliapkg would cost a tenth of a second for its imports."""
    if chosen := settings().get("PYTHON_JULIAPKG_PROJECT"):
        return Path(chosen)
    if prefix := (sys.prefix if sys.prefix != sys.base_prefix else os.environ.get("CONDA_PREFIX")):
        return Path(prefix, "julia_env")
    depot = os.environ.get("JULIA_DEPOT_PATH", "").split(os.pathsep)[0] or os.path.expanduser("~/.julia")  # noqa: PTH111
    return Path(depot, "environments", "pyjuliapkg").absolute()


def julia_at_hand() -> bool:
    """Whether juliapkg might find a Julia without a download."""
    on_path = shutil.which("julia") or shutil.which("juliaup")
    fetched = any(
        os.access(project_folder() / "pyjuliapkg" / name, os.F_OK) for name in ("install", "meta.json")
    )
    return bool(on_path or fetched or settings().get("PYTHON_JULIAPKG_EXE"))


def chosen_location() -> Location | None:
    """The Julia and project that the user has named, which are used as they are."""
    executable, project, folder = (settings().get(name) for name in (_EXECUTABLE, _PROJECT, _FOLDER))
    if not executable and not project:
        return None
    if folder and not executable:
        executable = str(Path(folder, "julia.exe" if sys.platform == "win32" else "julia"))
        if not shutil.which(executable):
            raise EngineError(f"{_FOLDER} is {folder}, which holds no program called julia")
    if not executable or not project:
        raise EngineError(f"only one of {_EXECUTABLE} and {_PROJECT} is set. Set both or neither")
    if not shutil.which(executable):
        raise EngineError(f"{_EXECUTABLE} is {executable}, which is not a program")
    if not Path(project).exists():
        raise EngineError(f"{_PROJECT} is {project}, which does not exist")
    return Location(executable, project)


def prepared_location() -> Location | None:
    """What an earlier set-up found, if nothing has changed since."""
    record = read_record()
    if record.circumstances != _circumstances() or not shutil.which(record.executable):
        return None
    return Location(record.executable, record.project)


def remembered_failure() -> str:
    """Why the last attempt failed, if it did and nothing has changed since."""
    record = read_record()
    return record.failure if record.failure and record.circumstances == _circumstances() else ""


def read_record() -> Record:
    """The record, or an empty one if it is missing or damaged."""
    try:
        entries = json.loads(_unwritten.get(_record_file()) or _record_file().read_text(encoding="utf-8"))
        return Record(**{name: str(entry) for name, entry in entries.items()})
    except (OSError, ValueError, TypeError, AttributeError):
        return Record()


def remember(**changes: str) -> None:
    """Change the record, which then holds for the present circumstances."""
    record, file, now = read_record(), _record_file(), _circumstances()
    kept = record if record.circumstances == now else Record(now, record.packages)
    _unwritten[file] = json.dumps(asdict(kept) | changes, indent=2)
    with contextlib.suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        draft = file.with_suffix(f".{os.getpid()}")
        draft.write_text(_unwritten[file], encoding="utf-8")
        draft.replace(file)
        del _unwritten[file]


def _record_file() -> Path:
    return project_folder() / "pymgs.json"


def _circumstances() -> str:
    """A digest of whatever, once changed, is worth a new attempt."""
    from importlib.util import find_spec

    # A release of juliacall runs with one release of its Julia half only.
    juliacall = find_spec("juliacall")
    pinned = [Path(juliacall.origin).with_name("juliapkg.json")] if juliacall and juliacall.origin else []
    facts = [sorted(settings().items()), os.environ.get("JULIA_DEPOT_PATH"), _digest(*pinned)]
    facts += [
        shutil.which("julia"),
        shutil.which("juliaup"),
        str(core_folder()),
        source_digest(core_folder()),
    ]
    return hashlib.sha256(json.dumps(facts).encode()).hexdigest()


def _digest(*files: Path) -> str:
    return hashlib.sha256(b"".join(file.read_bytes() for file in files if file.exists())).hexdigest()
