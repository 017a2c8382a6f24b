"""The findings of an audit, in a report."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from normtrace.reports.pages.blocks import (
    Block,
    Bullets,
    Inline,
    Line,
    Link,
    Paragraph,
    Step,
    Styled,
)
from normtrace.reports.pages.maths import symbol
from normtrace.reports.pages.phrasing import DIGITS, Phrasing, anchor, joined
from normtrace.reports.pages.wording import Wording
from normtrace.results.audit import SIDES, Audit, status_counts
from normtrace.results.working import put_in


def findings(audits: Mapping[str, Audit], say: Wording) -> Iterator[Block]:
    counts, tolerance = status_counts(audits), next(iter(audits.values())).tolerance
    text = (
        "Stated numbers: {total}. Agree within {tolerance}% or their last digit: {agrees}. "
        "Wrong: {wrong}. Carry an earlier slip: {carried}. Cannot be recomputed: {undetermined}."
    )
    yield Paragraph(
        [
            say(
                text,
                total=sum(counts.values()),
                tolerance=say.numbers(f"{100 * tolerance:g}"),
                **counts,
            )
        ]
    )
    undecided: list[Line] = []
    for id, audit in audits.items():
        yield from (_slip(id, audit, name, say) for name in audit.named("wrong"))
        for name in audit.named("undetermined"):
            undecided.append(
                [
                    Link(id, anchor(id)),
                    ", ",
                    symbol(name),
                    f": {say.message(audit.findings[name].why_not)}",
                ]
            )
    if undecided:
        yield Bullets(undecided)


def _slip(id: str, audit: Audit, name: str, say: Wording) -> Step:
    phrase, finding, kind = Phrasing(say, []), audit.findings[name], audit.kind(name)
    slip, remarks = finding.slip, list[Line]()
    assert slip
    stated, recomputed = (phrase.value(x, kind) for x in (finding.stated.value, finding.recomputed))
    pieces: list[Inline] = [symbol(name), say("stated"), stated, say("recomputed"), recomputed]
    if work := audit.working(name):
        numbers = phrase.term(put_in(audit.as_stated.run, work.term, DIGITS))
        follows = phrase.value(finding.follows, kind)
        steps = dict.fromkeys((phrase.term(work.term), numbers, follows))
        remarks.append([say("With the report's own numbers:") + " ", *joined(steps, " = ")])
    else:
        remarks.append([say("The case gives this value; no rule computes it.")])
    side = say(SIDES[slip.side])
    changes = [
        say(
            "{check} turns from {old} to {new}",
            check=c.check,
            old=phrase.verdict(c.should_be).text,
            new=phrase.verdict(c.becomes).text,
        )
        for c in slip.changes
    ]
    remarks.append(
        [
            Styled(side, "strong") if slip.side == "unsafe" else side,
            f"; {', '.join(changes) or say('no verdict changes')}",
        ]
    )
    if slip.spoils or slip.reaches:
        remarks.append(
            [f"{say('carried into')} ", *joined([*map(symbol, slip.spoils), *slip.reaches])]
        )
    if slip.hint.en:
        remarks.append([f"{say('likely cause')}: {say.label(slip.hint)}"])
    return Step([Link(id, anchor(id)), Styled(finding.stated.where, "muted")], pieces, remarks)
