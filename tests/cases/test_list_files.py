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
