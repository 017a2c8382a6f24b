import pytest

from normtrace.diagnostics import NormtraceError
from normtrace.files import decode, replacing


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_text_is_the_same_in_every_encoding(encoding):
    assert decode("città: 35 µm\r\nsì\r\n".encode(encoding), "a") == "città: 35 µm\nsì\n"


def test_a_binary_file_is_refused():
    with pytest.raises(NormtraceError, match="not text"):
        decode(b"\x89PNG\r\n\x1a\n\x81\x8d" * 9, "a")


def test_a_failed_write_leaves_the_old_file(folder):
    (folder / "out").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing("out") as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"out": "old"}
