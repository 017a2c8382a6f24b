import pytest

TIE = """norm acme "ACME 12:2020"
basis text

ruleset tie "Tie bar" it "Tirante"

input F : kN >= 0  "Force" it "Forza"
input A : mm^2 > 0  "Area"

clause 4.1 "Strength"
  sigma : MPa = F / A  "Stress"
  limit : MPa = 160 MPa  if A <= 400 mm^2
                140 MPa  otherwise
      "Allowable stress"
  check strength: sigma <= limit  "Strength"

example "Thin"
  given  F = 32 kN, A = 400 mm^2
  expect sigma = 80.00 MPa, strength passes at 0.5000

example "Thick"
  given  F = 70.35 kN, A = 402 mm^2
  expect strength fails at 1.250
"""


@pytest.fixture
def tie(write):
    """Writes a sound rule file, with each (old, new) pair changed in it."""

    def tie(*changes, path="own/tie.norm"):
        text = TIE
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        return write(path, text)

    return tie
