from pathlib import Path

import pytest


@pytest.fixture
def run(cli):
    """Run a command on `p.lp`, which holds the given text."""

    def run(text, *args, command="eval"):
        Path("p.lp").write_text(text, "utf-8")
        return cli(command, "p.lp", *args)

    return run
