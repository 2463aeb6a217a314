"""The source trees that are measured: this checkout, and another commit of it."""

import io
import os
import subprocess
import tarfile
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
JULIA_PROJECT = "PYTHON_JULIACALL_PROJECT"


@dataclass(frozen=True)
class Tree:
    """A folder that holds pymgs."""

    folder: Path
    commit: str | None
    """None for a checkout that differs from its commit."""
    is_other: bool = False
    settings: dict[str, str] = field(default_factory=dict)

    @property
    def environment(self) -> dict[str, str]:
        """The variables under which Python imports this tree's pymgs, whichever one is installed."""
        path = os.pathsep.join(filter(None, [str(self.folder), os.environ.get("PYTHONPATH")]))
        return os.environ | {"PYTHONPATH": path} | self.settings


def checkout() -> Tree:
    """The tree that these benchmarks are part of."""
    try:
        return Tree(ROOT, None if _git("status", "--porcelain") else full_name("HEAD"))
    except ValueError:
        return Tree(ROOT, None)


def full_name(commit: str) -> str:
    """A commit's hash. Raises `ValueError` if the checkout has no such commit."""
    return _git("rev-parse", "--verify", "--end-of-options", f"{commit}^{{commit}}").decode().strip()


def export(commit: str, folder: Path, julia_project: Path | None) -> Tree:
    """Write a commit's files below `folder`. Its Julia core gets a project of its own, or `julia_project`."""
    with tarfile.open(fileobj=io.BytesIO(_git("archive", commit))) as archive:
        archive.extractall(folder / "source", filter="data")
    settings = {"PYTHON_JULIAPKG_PROJECT": str(folder / "julia")}
    if julia_project:
        settings[JULIA_PROJECT] = str(julia_project.resolve())
    return Tree(folder / "source", commit, True, settings)


def _git(*arguments: str) -> bytes:
    try:
        return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, check=True).stdout
    except subprocess.CalledProcessError as error:
        raise ValueError(error.stderr.decode(errors="replace").strip()) from None
    except OSError as error:
        raise ValueError(f"git cannot be run: {error}") from None
