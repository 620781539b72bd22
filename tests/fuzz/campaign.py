"""One target under atheris, in this process. It goes on after a finding, and keeps one of each."""

import hashlib
import os
import random
import resource
import sys
import time
from collections import Counter
from pathlib import Path

import atheris

#: libFuzzer stops at this resident size, and saves the input.
RESIDENT_MIB = 1024
#: A single allocation beyond this fails at once, before libFuzzer would notice it.
ADDRESS_BYTES = 3 << 30
INPUT_BYTES = 128 * 1024
WATCHED = ["attribid_formats", "attribid_engine", "attribid_awards", "xlrd"]


def run(name, folder, seconds, seed):
    with atheris.instrument_imports(include=WATCHED):
        from tests.fuzz import judging, targets

        target = targets.load(name)
        seeds = targets.seed_inputs(target)
        # The readers import some libraries only when they first need them.
        judging.judge(target, seeds[0])
    corpus = folder / "corpus"
    corpus.mkdir(exist_ok=True)
    for each in seeds:
        (corpus / hashlib.sha1(each).hexdigest()).write_bytes(each)
    counts, findings, until = Counter(), set(), time.process_time() + seconds

    def try_one(data):
        outcome = judging.judge(target, data)
        if isinstance(outcome, judging.Finding) and outcome.place not in findings:
            findings.add(outcome.place)
            path = folder / f"finding-{hashlib.sha1(data).hexdigest()[:12]}"
            path.write_bytes(data)
            print(f"{path}: {outcome.place}: {outcome.message[:300]!a}", flush=True)
        counts[outcome if isinstance(outcome, str) else "failed"] += 1
        if time.process_time() > until:
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
            print(
                f"{name}: {counts.total():,} inputs, of which {counts['read']:,} were read and "
                f"{counts['refused']:,} refused; {len(findings)} findings; {peak} MiB at most",
                flush=True,
            )
            # libFuzzer can stop only by wall time, and takes any exception for a crash.
            os._exit(bool(findings))

    def mutate(data, most, number):
        dice = random.Random(number)
        # The corpus fills up with inputs that are refused, and those hide what lies deeper.
        start = dice.choice(seeds) if dice.random() < 0.3 else data
        changed = targets.mutated(target, start, dice, _guided)
        return changed if len(changed) <= most else data

    resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_BYTES, ADDRESS_BYTES))
    flags = {
        "seed": seed,
        "max_len": INPUT_BYTES,
        "rss_limit_mb": RESIDENT_MIB,
        "mutate_depth": 2,
        "timeout": 120,
        "artifact_prefix": f"{folder}/",
    }
    argv = [name, *(f"-{flag}={value}" for flag, value in flags.items()), str(corpus)]
    # libFuzzer's own crossover would cut through archives and the line that names the reader.
    atheris.Setup([*argv, "-cross_over=0"], try_one, custom_mutator=mutate)
    atheris.Fuzz()


def _guided(data):
    """libFuzzer's own mutation, which knows the values that the code has compared."""
    return atheris.Mutate(data or b" ", len(data) + 16)


if __name__ == "__main__":
    run(sys.argv[1], Path(sys.argv[2]), int(sys.argv[3]), int(sys.argv[4]))
