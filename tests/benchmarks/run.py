"""Speed, as ratios to baselines measured in the same run.

    python tests/benchmarks/run.py [NAME ...]

A peer that is not installed is left out: pip install zen-engine openfisca-core rainflow
"""

import json
import statistics
import subprocess
import sys
import tempfile
import timeit
from contextlib import chdir, suppress
from pathlib import Path

import by_hand
import numpy as np
import peers

import normtrace

OUTPUTS = ["gamma_f"]
NORMTRACE = [sys.executable, "-m", "normtrace"]


def compare(name, work, baseline, number=1, pairs=15):
    """The median ratio of runs that take turns, so that both meet the same load on the machine."""
    work(), baseline()
    times = [
        [timeit.timeit(f, number=number) / number for f in (work, baseline)] for _ in range(pairs)
    ]
    ratios = sorted(a / b for a, b in times)
    own, base = (statistics.median(each) for each in zip(*times, strict=True))
    spread = f"{ratios[0]:.3g} to {ratios[-1]:.3g}"
    print(f"{name:<40}{statistics.median(ratios):8.2f}x  ({spread}; {own:.3g} s, {base:.3g} s)")


def with_peers(work, case, baseline, ours, others, number):
    computations = {"normtrace": ours}
    for make in others:
        with suppress(ImportError):
            computations[make.__name__] = make()
    for name, compute in computations.items():
        assert np.allclose(compute(case), baseline(case)[0], rtol=1e-4), name
        compare(f"{work}: {name}", lambda f=compute: f(case), lambda: baseline(case), number)


def one_case():
    shaft, case = normtrace.load("dm1999.shaft"), by_hand.ONE_CASE
    compare(
        "one case: normtrace, verdict",
        lambda: shaft.check(case, outputs=OUTPUTS).verdict,
        lambda: by_hand.on_floats(case),
        2000,
    )

    def ours(case):
        return shaft.check(case, outputs=OUTPUTS)["gamma_f"].magnitude

    with_peers(
        "one case", case, by_hand.on_floats, ours, (peers.zen, peers.pint, peers.openfisca), 300
    )


def million_rows():
    shaft, cases = normtrace.load("dm1999.shaft"), by_hand.many_cases(10**6)

    def ours(cases):
        return shaft.check_many(cases, outputs=OUTPUTS)["gamma_f"]

    with_peers("1e6 rows", cases, by_hand.in_chunks, ours, (peers.pint, peers.openfisca), 1)


def process(*command):
    def run():
        done = subprocess.run(command, capture_output=True, check=False)
        assert done.returncode in (0, 1) and not done.stderr, done.stderr

    return run


def start_up():
    subprocess.run([*NORMTRACE, "example", "ski-lift"], capture_output=True, check=True)
    baseline = process(sys.executable, "-c", "import pint; pint.UnitRegistry()")
    compare(
        "check ski-lift.yaml: normtrace", process(*NORMTRACE, "check", "ski-lift.yaml"), baseline
    )
    with suppress(ImportError):
        peers.openfisca()
        here = f"import sys; sys.path.append({str(Path(__file__).parent)!r})"
        script = f"{here}; import by_hand, peers; peers.openfisca()(by_hand.ONE_CASE)"
        compare("start and one part: openfisca", process(sys.executable, "-c", script), baseline)


def parquet():
    import polars as pl

    commands = []
    for rows in (10**7, 10**6):
        pl.DataFrame(by_hand.many_cases(rows)).write_parquet(f"{rows}.parquet")
        commands.append(
            [
                *NORMTRACE,
                "batch",
                "dm1999.shaft",
                f"{rows}.parquet",
                "-o",
                "out.parquet",
                "--outputs",
                *OUTPUTS,
            ]
        )
    compare("Parquet, 1e7 rows over 1e6", *(process(*each) for each in commands), pairs=3)
    # A process of its own starts the run, so that this one's memory is not counted with it.
    script = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], capture_output=True); "
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    peak = int(subprocess.check_output([sys.executable, "-c", script, *commands[0]]))
    megabytes = peak / (1e6 if sys.platform == "darwin" else 976.6)
    print(f"{'Parquet, 1e7 rows: peak memory':<40}{megabytes:8.0f} MB")


def components():
    runs = []
    for count in (10_000, 1000):
        columns = by_hand.many_cases(count)
        rows = (
            dict(zip(columns, map(float, row), strict=True))
            for row in zip(*columns.values(), strict=True)
        )
        lines = (
            f"- {json.dumps({'id': f'p{n}', 'ruleset': 'dm1999.shaft', 'inputs': row})}\n"
            for n, row in enumerate(rows)
        )
        Path(f"{count}.yaml").write_text("components:\n" + "".join(lines))
        runs.append(process(*NORMTRACE, "check", f"{count}.yaml"))
    compare("10,000 components over 1,000", *runs, pairs=3)


def counting():
    from normtrace.evaluation.counting import reservoir

    with suppress(ImportError):
        from rainflow import extract_cycles

        growing = np.arange(10**6) * (-1.0) ** np.arange(10**6)
        noise = np.random.default_rng(1).normal(size=10**6)
        signals = {"noise": noise, "growing": growing, "shrinking": growing[::-1]}
        for name, signal in signals.items():
            samples = signal.tolist()
            compare(
                f"counting over rainflow: {name}",
                lambda s=samples: reservoir(s),
                lambda s=samples: list(extract_cycles(s)),
                pairs=3,
            )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for each in (one_case, million_rows, start_up, parquet, components, counting):
            if each.__name__ in (sys.argv[1:] or [each.__name__]):
                each()
