"""Print the folder of `lake` or `actionlint`, after installing it from conda-forge if need be.

Nothing goes into the checkout: a tool that is missing is installed in QDL's cache.
"""

from __future__ import annotations

import argparse
import shutil
import sys
from pathlib import Path

from filelock import FileLock

from qdl.cache import cache_folder
from qdl.errors import QdlError
from qdl.formats.witness import toolchain

MANAGERS = ("micromamba", "mamba", "conda")


def install(package: str, prefix: Path, otherwise: str) -> Path:
    """The folder of a package's programs. Conda records a package once it is whole."""
    prefix.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{prefix}.lock"):
        if not any(prefix.glob(f"conda-meta/{package.partition('=')[0]}-*.json")):
            if not (manager := next(filter(None, map(shutil.which, MANAGERS)), None)):
                raise QdlError(f"found neither {package} nor a conda to install it. {otherwise}")
            print(f"installing {package} from conda-forge in {prefix}", file=sys.stderr)
            shutil.rmtree(prefix, ignore_errors=True)
            channel = ("--override-channels", "--channel", "conda-forge")
            command = [manager, "create", "--yes", "--quiet", "--prefix", str(prefix), *channel]
            reply = toolchain.run([*command, package])
            if reply.returncode:
                raise toolchain.failure(f"{manager} cannot install {package}. {otherwise}", reply)
    return prefix / "bin"


def find_tool(tool: str) -> Path:
    if found := shutil.which(tool):
        return Path(found).parent
    if tool == "lake":
        package = f"lean4={toolchain.pinned_version()}"
        return install(package, toolchain.conda_prefix(), toolchain.how_to_get_lean())
    return install(tool, cache_folder() / tool, "Put it on PATH.")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tool", choices=["lake", "actionlint"])
    try:
        print(find_tool(parser.parse_args().tool))
    except (QdlError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
