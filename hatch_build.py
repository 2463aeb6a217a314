"""Puts the Julia core inside the wheel's package, where juliapkg looks for it."""

import json
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_CORE = "MGCore.jl"


class JuliaCoreHook(BuildHookInterface):
    """Adds `pymgs/MGCore.jl` and a `pymgs/juliapkg.json` that points at it."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        # An editable install sees the checkout's juliapkg.json, and a second path to the core is an error.
        if version == "editable":
            return
        root = Path(self.root)
        needs = json.loads((root / "juliapkg.json").read_text(encoding="utf-8"))
        core = root / needs["packages"]["MGCore"]["path"]
        needs["packages"]["MGCore"]["path"] = _CORE
        rewritten = Path(self._scratch.name, "juliapkg.json")
        rewritten.write_text(json.dumps(needs, indent=2) + "\n", encoding="utf-8")
        build_data["force_include"][str(rewritten)] = "pymgs/juliapkg.json"
        for part in ("Project.toml", "src"):
            build_data["force_include"][str(core / part)] = f"pymgs/{_CORE}/{part}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
