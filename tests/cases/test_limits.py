"""What is too large or too deep is refused at once, under a cap on memory and time."""

import subprocess
import sys

import pytest

resource = pytest.importorskip("resource")

LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 40))
BAD = {
    "large.yaml": (lambda: "# " + "x" * 20_000_000, "limit of 20 MB"),
    "deep.yaml": (lambda: "title: " + "[" * 200_000, "limit of 100 levels"),
    "deep.json": (lambda: "[" * 200_000 + "]" * 200_000, "limit of 100 levels"),
    "aliases.yaml": (lambda: LAUGHS, "limit of 20 MB"),
    "itself.yaml": (lambda: "let: &a {b: *a}\ncomponents: []", "alias"),
    "formula.yaml": (
        lambda: f"let:\n  a: = {'(' * 500}1{')' * 500}\ncomponents: []",
        "limit of 100 levels",
    ),
}


def capped(*arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    command = [sys.executable, "-m", "normtrace", *arguments]
    return subprocess.run(command, capture_output=True, text=True, preexec_fn=cap, check=False)


@pytest.mark.parametrize("name", BAD)
def test_a_limit_is_named(write, name):
    make, message = BAD[name]
    done = capped("check", write(name, make()))
    assert done.returncode == 2 and message in done.stderr


def test_a_tower_of_powers_is_no_value(bar):
    done = capped("check", bar(gamma="= 9^9^9^9^9"))
    assert done.returncode == 2 and "inf is not a number to compute with" in done.stderr


def test_a_long_chain_of_formulas_is_explained(bar):
    chain = "".join(f"  a{n}: = a{n - 1} / 2 + a{n - 1} / 2\n" for n in range(1, 3001))
    done = capped("explain", bar(F="= a3000", top=f"let:\n  a0: 10 kN\n{chain}"), "bar.F")
    assert done.returncode == 0 and "a0 = 10 kN" in done.stdout
    assert len(done.stdout) < 3000 * 400
