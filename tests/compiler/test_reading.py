"""Rule files and their tables as people save them, and what a rule file cannot reach."""

import pytest

import normtrace

RULES = """norm acme "ACME 12"
basis text

ruleset plate "Plate" it "Lamiera, più spessa"
input t : mm > 0

clause 1 "Thickness"
  table factors[t interpolated]  from "qualità/fattori.csv"
  k = factors[t].k
  check thick: t >= 10 mm
  check factor: k <= 1.2
"""
TABLE = "t [mm],k\n10,1.125\n20,1.5\n1000.5,2\n"
SAVED = {
    "plain": lambda text: text.encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "trailing spaces": lambda text: text.replace("\n", " \t\n").encode(),
    "empty lines": lambda text: text.replace("\n", "\n\n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


@pytest.fixture
def plate(write):
    def plate(rules=RULES, table=TABLE):
        write("règles/lamiera è.norm", rules)
        write("règles/qualità/fattori.csv", table)
        return normtrace.load("acme.plate", rules="règles").check({"t": "14 mm"})

    return plate


def is_as_plain(result):
    verdicts = {name: each.verdict for name, each in result.checks.items()}
    right = result["k"].magnitude == pytest.approx(1.125 + 0.4 * 0.375)
    return right and verdicts == {"thick": "pass", "factor": "fail"}


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms(form, plate):
    assert is_as_plain(plate(SAVED[form](RULES), SAVED[form](TABLE)))


@pytest.mark.parametrize(
    "table",
    [
        "t [mm];k\n10;1,125\n20;1,5\n1.000,5;2\n",
        "t [mm]\tk\n10\t1,125\n20\t1,5\n",
        't [mm],k\n10,"1,125"\n20,"1,5"\n',
        "Fattori;;\n;;\nT (cm);k;\n1;1,125;\n2;1,5;\n",
        "t,k\nmm,-\n10,1.125\n20,1.5\n",
    ],
)
def test_tables_from_spreadsheets(table, plate):
    assert is_as_plain(plate(table=table))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("t [mm],k\n10,1,125\n20,1,5\n", "has 3 cells"),
        ("t [mm];k\n10;1,125\n20;1,500\n", "ambiguous"),
        ("t [mm];k\n10;1,125\n20;1.5\n30;1,6\n", "ambiguous"),
        ("t [mm],k\n10,nan\n20,1.5\n", "not a number"),
    ],
)
def test_a_doubtful_table_is_refused(table, message, plate):
    with pytest.raises(normtrace.NormtraceError, match=message):
        plate(table=table)


@pytest.mark.parametrize("space", ["\t", "\u00a0", "\u2003", "\u202f", "\u3000", "\x0c"])
def test_no_kind_of_space_hides_a_line(space, plate):
    assert is_as_plain(plate(RULES.replace("\n  ", f"\n{space}")))


def test_a_comment_or_a_note_names_no_file(plate, write):
    write("règles/scan.pdf", b"\0\x81\x8d" * 9)
    assert is_as_plain(plate(RULES + '# Copied from "scan.pdf"\n'))


@pytest.mark.parametrize(
    "name", ["../secret.csv", "..\\\\secret.csv", "{}/secret.csv", "link.csv", "up/secret.csv"]
)
def test_a_table_outside_the_folder_is_not_read(name, plate, write, folder):
    write("secret.csv", TABLE)
    write("règles/qualità/fattori.csv", TABLE)
    (folder / "règles/link.csv").symlink_to(folder / "secret.csv")
    (folder / "règles/up").symlink_to(folder, target_is_directory=True)
    with pytest.raises(normtrace.NormtraceError, match="in this rule file's folder"):
        plate(RULES.replace("qualità/fattori.csv", name.format(folder.as_posix())))


def test_a_rule_file_outside_the_folder_is_not_read(plate, write, folder):
    write("secret.norm", 'norm secret "Secret"')
    write("règles/a.norm", RULES.replace("acme", "other"))
    (folder / "règles/link.norm").symlink_to(folder / "secret.norm")
    with pytest.raises(normtrace.NormtraceError, match="link to a file outside"):
        plate()


@pytest.mark.parametrize(
    "formula", ["eval(t)", "open(t)", "math.pi", "t.real", "t.__class__", "os.system(t)", "None"]
)
def test_no_python_name_is_reached(formula, plate):
    with pytest.raises(normtrace.NormtraceError, match=r"unknown|no column|not expected"):
        plate(RULES.replace("factors[t].k", formula))


def test_a_table_with_a_row_of_units_and_a_blank_remark(plate):
    rules = RULES.replace("[t interpolated]", "[finish]").replace("factors[t]", "factors[raw]")
    rules += "  t_min : mm = factors[raw].t_min\n"
    found = plate(rules, "finish,t_min,k,remark [choice]\n,cm,-,\nraw,2,1.5,\nfine,1,1,rare\n")
    assert found["t_min"].magnitude == pytest.approx(20)
    with pytest.raises(normtrace.NormtraceError, match="'any' is for bands"):
        plate(rules, "finish,t_min [mm],k\nraw,2,1.5\nany,1,1\n")
