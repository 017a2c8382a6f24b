import pytest

from samples import flat, only

CASE = """\
components:
- id: weld
  ruleset: cnr10011.fatigue
  inputs:
    t: 10 mm
    category: 100 MPa
    repeats: 1000
    history: {{file: {}, column: stress}}
"""
CLEAN = "time,stress [MPa]\n0,0\n1,1200.5\n2,40\n3,60\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        "Prova n° 3\n\ntime; Stress ;\ns;N/mm²;\n0;0;\n;;\n1;1.200,5;\n2;40;\n3;60;\n".encode(
            "cp1252"
        ),
        "stress\ttime\n0 MPa\t0\n1 200,5 MPa\t1\n4 daN/mm2\t2\n60 MPa\t3",
    ],
)
def test_a_history_as_people_save_it(cli, write, content):
    done = cli(
        "check", write("case.yaml", CASE.format(write("prova é.csv", content))), "--format", "json"
    )
    assert [row["range"] for row in only(done)["quantities"]["spectrum"]["value"]] == [1200.5, 20]


@pytest.mark.parametrize(
    ("cell", "message"), [("nan", "is not a number"), ("", "is empty"), ("4,5", "has 3 cells")]
)
def test_a_bad_sample_is_an_error_and_not_zero_damage(cli, write, cell, message):
    done = cli("check", write("case.yaml", CASE.format(write("g.csv", CLEAN.replace("40", cell)))))
    assert done.code == 2
    assert "g.csv:4: error" in done.err and message in done.err


def test_a_long_history_is_summarised_with_its_file(cli, write):
    write("g.csv", "stress [MPa]\n" + "".join(f"{n % 7 * 10}\n" for n in range(5000)))
    told = flat(cli("explain", write("case.yaml", CASE.format("g.csv")), "weld.spectrum").out)
    assert "5000 values from 0 to 60 MPa" in told
    assert "from g.csv, column stress, lines 2 to 5001" in told
    assert "reservoir" in told


def test_a_file_outside_the_folder_is_refused(cli, write):
    write("g.csv", CLEAN)
    done = cli("check", write("inner/case.yaml", CASE.format("../g.csv")))
    assert done.code == 2 and "outside the case's folder" in done.err


def test_a_second_header_does_not_hide_the_samples_above_it(cli, write):
    write("g.csv", "time,stress [MPa]\n0,0\n1,900\n\n" + CLEAN)
    done = cli("check", write("case.yaml", CASE.format("g.csv")))
    assert done.code == 2 and "g.csv:5: error" in done.err


@pytest.mark.parametrize(("mark", "peak"), [("comma", 1205), ("point", 1.205)])
def test_a_case_typed_with_commas_does_not_settle_the_mark_of_its_file(cli, write, mark, peak):
    write("g.csv", "stress [MPa]\n0\n1.205\n0\n")
    case = CASE.replace("10 mm", "10,5 mm")
    done = cli("check", write("case.yaml", case.format("g.csv")))
    assert done.code == 2 and "g.csv:3: error: 1.205 is ambiguous" in done.err
    done = cli(
        "check", write("case.yaml", case.format(f"g.csv, decimal: {mark}")), "--format", "json"
    )
    assert only(done)["quantities"]["spectrum"]["value"][0]["range"] == pytest.approx(peak)
