"""The script that has juliapkg find or fetch Julia and the core's packages, in a process that can be ended.

Its arguments are this installation's `juliapkg.json`, the file for the answer, and `force` or `reuse`.
"""

import json
import subprocess
import sys
from pathlib import Path


def main(requirements: str, answer: str, mode: str) -> None:
    """Write the executable and the project to the answer, or the reason why there are none."""
    try:
        outcome = _resolve(requirements, mode == "force")
    except subprocess.CalledProcessError:
        # Julia has printed the reason.
        outcome = {}
    except Exception as error:
        outcome = {"failure": str(error) or type(error).__name__}
    Path(answer).write_text(json.dumps(outcome), encoding="utf-8")


def _resolve(requirements: str, force: bool) -> dict[str, str]:
    import juliapkg

    # juliapkg refuses two paths for one package, and a checkout beside an installed wheel would give two.
    others = [file for file in juliapkg.deps.deps_files() if not _names_core(file)]
    juliapkg.deps.deps_files = lambda: [*others, requirements]
    juliapkg.resolve(force=force)
    try:
        return _precompile(juliapkg.executable(), juliapkg.project())
    except subprocess.CalledProcessError:
        if force or juliapkg.offline(None):
            raise
    # juliapkg trusts its record of an earlier success, even if the packages have since been removed.
    juliapkg.resolve(force=True)
    return _precompile(juliapkg.executable(), juliapkg.project())


def _precompile(executable: str, project: str) -> dict[str, str]:
    print("Precompiling MGCore")
    subprocess.run(
        [executable, f"--project={project}", "--startup-file=no", "-e", "import MGCore"], check=True
    )
    return {"executable": executable, "project": project}


def _names_core(file: str) -> bool:
    return "MGCore" in json.loads(Path(file).read_text(encoding="utf-8")).get("packages", {})


if __name__ == "__main__":
    main(*sys.argv[1:])
