"""Each file or folder in bad/ is refused with the message kept beside it, in NAME.txt.

To add a case, add a small broken file and run this with NORMTRACE_SNAPSHOTS=write. Then read the
new message: it must say what is wrong, where, and what to type.
"""

import os
import shutil
from pathlib import Path

import pytest

BAD = sorted(path for path in (Path(__file__).parent / "bad").iterdir() if path.suffix != ".txt")


@pytest.mark.parametrize("path", BAD, ids=lambda path: path.stem)
def test_message(path, cli, folder):
    if path.is_dir():
        shutil.copytree(path, folder, dirs_exist_ok=True)
    else:
        shutil.copy(path, folder)
    done = cli("rules", "lint", ".")
    errors = [each for each in done.out.split("\n\n") if " error: " in each.partition("\n")[0]]
    text = "\n\n".join(errors) + "\n"
    snapshot = path.with_suffix(".txt")
    if os.environ.get("NORMTRACE_SNAPSHOTS") == "write":
        snapshot.write_text(text, encoding="utf-8")
    assert (done.code, text) == (2, snapshot.read_text(encoding="utf-8"))


def test_a_broken_file_stops_a_case_that_does_not_use_it(cli, write, ski_lift):
    write("own/a.norm", 'norm dm1999 "Own"\nrulset shaft "Stricter shaft"\n')
    done = cli("check", ski_lift, "--rules", "own")
    assert (done.code, done.out) == (2, "")
    assert "did you mean 'ruleset'?" in done.err
