"""Small cases and rules that several tests share, with their figures worked out in the comments."""

import json
from pathlib import Path

ROOT = Path(__file__).parent.parent
EXAMPLES = {path.stem: path for path in sorted(ROOT.glob("rulesets/*/examples/*.yaml"))}

# sigma = 4 F / (pi d^2): 127.32 MPa for 10 kN on 10 mm. Allowable: 300 / 1.5 = 200 MPa.
BAR_RULES = """\
norm acme "ACME 1" it "ACME uno" edition 2020
basis text

ruleset bar "Tie bar" it "Tirante"

input F : kN >= 0  "Pull" it "Tiro"
input d : mm > 0  "Diameter" it "Diametro"
input f_y : MPa > 0  "Yield strength" it "Snervamento"
input gamma : number >= 1  default 1.5  "Safety factor" it "Coefficiente di sicurezza"
input d_max : mm > 0  optional  "Room for the bar" it "Spazio disponibile"
input coated : true | false  default false  "Coated" it "Rivestito"
input grade : 4.6 | 8.8 | Fe510  optional  "Grade" it "Classe"

clause 2.1 "Stress" it "Tensione"
  A : mm^2 = pi * d^2 / 4  "Area" it "Area"
  sigma : MPa = F / A  "Stress" it "Tensione"
  sigma_adm : MPa = f_y / gamma  "Allowable stress" it "Tensione ammissibile"
  check strength: sigma <= sigma_adm  "Strength" it "Resistenza"
  check room: d <= d_max  "Room" it "Ingombro"
"""
BAR = {"F": "10 kN", "d": "10 mm", "f_y": "300 MPa"}

# The return pin of the ski lift, from its stresses: gamma_f = 1.7257.
SHAFT = {
    "sigma_max [MPa]": 132.327,
    "tau_max [MPa]": 14.4961,
    "f_t [MPa]": 880,
    "K_Ssigma": 1.22,
    "K_Stau": 1.235,
    "K_d": 1.25,
    "K_u": 1.05,
    "N": 9.9148e6,
}


def bar_case(top="", extra="", **inputs):
    """The bar's inputs stand on lines 5, 6 and 7, and further ones below. None leaves one out."""
    lines = "".join(f"    {k}: {v}\n" for k, v in (BAR | inputs).items() if v is not None)
    return (
        f"components:\n- id: bar\n  ruleset: acme.bar\n  inputs:\n{lines}{extra}rules: rules\n{top}"
    )


def only(done):
    """The first component of a command's JSON."""
    return json.loads(done.out)["components"][0]


def flat(text):
    return " ".join(text.split())


_JUNK = [
    *"0123456789:-=,.[]{}\"'#&*!|>%@\n\t ",
    "null",
    "1e308",
    "0",
    "-1",
    "e-320",
    "é",
    "\x00",
    "\ud800",
    "\u2028",
]
_JUNK += [
    "= 1/0",
    "= 0/0",
    "[]",
    "{}",
    "{file: x}",
    "{value: }",
    "<<: ",
    "? ",
    "true",
    "inf",
    "\\ud800",
    "---\n",
]


def damaged(draw, text):
    """The text with a value, a line or a few characters changed, as bytes."""
    lines = text.split("\n")
    for _ in range(draw.randint(1, 2)):
        at, other = draw.randrange(len(lines)), draw.choice(lines)
        line, cut = lines[at], draw.randint(0, len(lines[at]))
        key, comma = line.partition(": ")[0], "," * line.endswith(",")
        lines[at] = draw.choice(
            [
                "",
                other,
                line[:cut] + draw.choice(_JUNK) + line[cut + draw.randint(0, 2) :],
                f"{key}: {draw.choice(_JUNK)}{comma}",
                f"{key}: {other.partition(': ')[2].rstrip(',')}{comma}",
            ]
        )
    return "\n".join(lines).encode(errors="surrogatepass")
