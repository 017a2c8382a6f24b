import pytest


@pytest.mark.parametrize(("format", "mark"), [("markdown", "# "), ("html", "<math")])
def test_a_page_on_standard_output(format, mark, cli, tie):
    tie()
    done = cli("rules", "doc", "own", "--format", format)
    assert done.code == 0
    assert all(each in done.out for each in (mark, "acme.tie", "4.1", "Allowable stress", "160"))


def test_italian(cli, tie):
    tie()
    assert "Tirante" in cli("rules", "doc", "own", "--lang", "it").out


def test_check_finds_a_missing_or_stale_page(cli, tie, folder):
    tie()
    tie(("norm acme", "norm beta"), path="own/beta.norm")
    command = ("rules", "doc", "own", "-o", "pages")
    assert cli(*command, "--check").code == 1
    assert not (folder / "pages").exists()
    assert cli(*command).code == cli(*command, "--check").code == 0
    pages = {path.name: path.read_bytes() for path in (folder / "pages").iterdir()}
    assert sorted(pages) == ["acme.md", "beta.md"]
    tie(("160", "150"))
    done = cli(*command, "--check")
    assert (done.code, "acme.md" in done.out, "beta.md" in done.out) == (1, True, False)
    assert (folder / "pages/acme.md").read_bytes() == pages["acme.md"]


def test_the_name_of_one_page_gives_its_format(cli, tie, folder):
    tie()
    assert cli("rules", "doc", "own", "-o", "all.html").code == 0
    assert "<html" in (folder / "all.html").read_text(encoding="utf-8")


def test_nothing_to_compare_is_bad_usage(cli, tie):
    tie()
    assert cli("rules", "doc", "own", "--check").code == 2
    tie(("ruleset tie", "common tie"))
    assert cli("rules", "doc", "own", "--check", "-o", "pages").code == 2
