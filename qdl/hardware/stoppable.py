"""minorminer in a process of its own, which can be ended in the middle of a pass."""

from __future__ import annotations

import pickle
import subprocess
import sys
from typing import Any

from qdl.errors import QdlError

_CHILD = """
import pickle, sys
from minorminer import find_embedding
graphs, options = pickle.load(sys.stdin.buffer)
pickle.dump(find_embedding(*graphs, **options), sys.stdout.buffer)
"""


def find_embedding_within(seconds: float, *graphs: object, **options: object) -> Any:
    """What `minorminer.find_embedding` returns, or `None` if it takes longer than this."""
    command, job = [sys.executable, "-P", "-c", _CHILD], pickle.dumps((graphs, options))
    try:
        child = subprocess.run(command, input=job, capture_output=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        return None
    if child.returncode:
        cause = child.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise QdlError(f"minorminer's process ended with status {child.returncode} {cause}".strip())
    return pickle.loads(child.stdout)
