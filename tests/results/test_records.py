import hashlib
import json
import os
import random
import shutil
from pathlib import Path

import pytest

from samples import BAR_RULES, EXAMPLES, damaged, flat

KEPT = sorted(Path(__file__).with_name("records").iterdir())


@pytest.fixture
def record(cli, bar, folder):
    """The text of a record whose case and rules are gone."""
    assert cli("seal", bar(), "-o", "record.json").code == 0
    shutil.rmtree("rules")
    Path("case.yaml").unlink()
    return Path("record.json").read_text()


def resealed(data):
    """With a digest that fits, by the recipe in the manual."""
    content = {key: value for key, value in data.items() if key != "digest"}
    content = json.loads(json.dumps(content), parse_int=float)
    canonical = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return json.dumps(data | {"digest": f"sha256:{hashlib.sha256(canonical.encode()).hexdigest()}"})


@pytest.mark.parametrize("path", KEPT, ids=lambda path: path.name)
def test_a_record_of_every_released_format_still_verifies(cli, path):
    """These files are never written again. A release that fails here has broken its promise."""
    done = cli("verify", path)
    assert done.code == 0, done.out


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_seals_and_verifies(cli, name):
    sealed = cli("seal", EXAMPLES[name], "-o", "-").out
    found = json.loads(cli("verify", "-", "--format", "json", stdin=sealed.encode()).out)
    assert (found["intact"], found["reworded"], found["rule_differences"]) == (True, [], [])


def test_verifying_needs_no_other_file_and_writes_none(cli, record, folder, monkeypatch):
    monkeypatch.setenv("NORMTRACE_CACHE", str(folder / "cache"))
    done = cli("verify", "record.json")
    assert done.code == 0 and "acme.bar@2020 is not installed" in done.out
    assert os.listdir() == ["record.json"]  # noqa: PTH208


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("F: 10 kN", "F: 11 kN", "bar.F.value: the record has 10.0, but recomputing gives 11.0"),
        ("default 1.5", "default 1.6", "bar.gamma.value"),
        ('"value": 127.32', '"value": 127.33', "bar.sigma.value"),
        ("= 127.3 MPa", "= 127.2 MPa", "bar.checks.strength.reason"),
        ('"verdict": "pass"', '"verdict": "fail"', "verdict"),
        ("F: 10 kN", "F: 10 kX", "cannot be recomputed: case.yaml:5"),
    ],
)
def test_one_changed_digit_fails_with_or_without_a_new_digest(cli, record, write, old, new, named):
    changed = record.replace(old, new)
    assert changed != record
    assert "the digest does not match" in cli("verify", write("a.json", changed)).out
    done = cli("verify", write("b.json", resealed(json.loads(changed))))
    assert done.code == 1 and named in flat(done.out) and "digest does not" not in done.out


def test_a_record_may_be_written_anew_by_another_program(cli, record, write):
    text = json.dumps(json.loads(record.replace(".0,", ",")), sort_keys=True, ensure_ascii=False)
    assert cli("verify", write("a.json", text.encode("utf-16"))).code == 0


def test_a_result_left_out_fails(cli, record, write):
    data = json.loads(record)
    del data["results"]["components"][0]["checks"][1]
    assert cli("verify", write("a.json", resealed(data))).code == 1


def test_last_digits_and_wording_may_differ(cli, record, write):
    data = json.loads(record)
    component = data["results"]["components"][0]
    component["quantities"]["sigma"]["value"] *= 1 + 1e-13
    component["checks"][1]["reason"] = "there is no d_max"
    done = cli("verify", write("a.json", resealed(data)))
    assert done.code == 0 and "Worded otherwise" in done.out


def test_a_later_format_is_not_judged(cli, record, write):
    done = cli("verify", write("a.json", resealed(json.loads(record) | {"format": 2})))
    assert done.code == 2 and "later normtrace" in done.err


def test_a_key_given_twice_cannot_hide_a_value(cli, record, write):
    assert (
        cli(
            "verify",
            write("a.json", record.replace('"verdict"', '"verdict": "fail", "verdict"', 1)),
        ).code
        == 2
    )


def test_rules_that_differ_from_the_installed_ones_are_named(cli, record, write):
    write("today/bar.norm", BAR_RULES.replace("f_y / gamma", "0.9 * f_y / gamma"))
    done = cli("verify", "record.json", "--rules", "today")
    assert done.code == 0
    assert (
        "rule sigma_adm is f_y / gamma in the record, but 0.9 * f_y / gamma as installed"
        in flat(done.out)
    )


def test_a_record_holds_its_lists_and_opens_no_file_that_it_names(cli, write):
    write("g.csv", "history [MPa]\n0\n80\n")
    inputs = "{t: 9 mm, category: 90 MPa, repeats: 5, history: {file: g.csv}}"
    case = "shared: {speed: 1 m/s}\ncomponents:\n"
    case += f"- {{id: a, ruleset: cnr10011.fatigue, inputs: {inputs}}}"
    data = json.loads(cli("seal", write("case.yaml", case), "-o", "-").out)
    assert cli("verify", write("a.json", resealed(data))).code == 0
    done = cli("verify", write("b.json", resealed(data | {"files": {}})))
    assert done.code == 1 and "does not hold the file 'g.csv'" in flat(done.out)


def test_the_same_case_gives_the_same_bytes_anywhere(cli, bar, folder, record, write):
    write("deep/down/rules/bar.norm", BAR_RULES)
    assert cli("seal", folder / bar("deep/down/case.yaml"), "-o", "-").out == record


def test_a_failed_run_leaves_the_earlier_record(cli, record, bar):
    assert cli("seal", bar(), "-o", "record.json").code == 2
    assert Path("record.json").read_text() == record


def test_a_damaged_record_is_never_intact(cli, record, write):
    draw, original = random.Random(1), json.loads(record)
    for _ in range(int(os.environ.get("NORMTRACE_FUZZ", 150))):
        content = damaged(draw, record)
        done = cli("verify", write("a.json", content))
        assert done.code or json.loads(content) == original
        try:
            forged = resealed(json.loads(content))
        except ValueError:
            continue
        done = cli("verify", write("a.json", forged))
        assert done.err if done.code == 2 else "INTACT" in done.out


@pytest.mark.parametrize(("command", "name"), [("seal", "r.json"), ("report", "r.html")])
def test_explain_and_audit_work_from_a_record_alone(cli, bar, write, command, name):
    cli(command, bar(extra="  stated:\n    sigma: 31.8 MPa\n"), "-o", name)
    shutil.rmtree("rules")
    assert "bar.sigma = 127.3" in cli("explain", name, "bar.sigma").out
    assert cli("audit", name).code == 1
    assert "not a case" in cli("check", name).err
    write(name, Path(name).read_text(encoding="utf-8").replace("F: 10 kN", "F: 11 kN"))
    done = cli("explain", name, "bar.sigma")
    assert done.code == 2 and "not intact" in done.err
