"""How often a named cause is right, and how many findings one fault gives.

    cd tests && python -m conformance.causes [--compare trades] [--seed N]

The faults in `unseen/` were written, and model-labelled, without sight of the code that names
causes. Do not tune that code to them.
"""

import argparse
from collections import Counter

from conformance.unseen.book import FEATURES
from conformance.unseen.faults import FAULTS
from matchproof_conformance.conform.budget import Budget
from matchproof_conformance.conform.conform import conform
from matchproof_conformance.core.cause.changes import Kind
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.settings.file import Config
from matchproof_conformance.settings.options import settings_from


def findings_of(fault, compare=Compare.EVENTS, seed=0, commands=5000):
    settings = settings_from(
        Config(), engine=fault.engine, features=FEATURES, compare=compare, seed=seed
    )
    return conform(settings._replace(out=None), Budget(commands)).findings


def is_right(cause, fault):
    """Every part of it must be."""
    if cause.choice:
        return f"{cause.choice.name}={cause.choice.value}" == fault.choice
    if cause.breach and cause.breach.guarantee not in fault.guarantees:
        return False
    if not cause.loss:
        return True
    kind, name, value = cause.loss
    return (
        f"{kind.name.lower()}:{name}" + f"={value}" * (kind is Kind.IGNORED and bool(value))
        == fault.loss
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--compare", type=Compare, default=Compare.EVENTS)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    verdicts, sizes = Counter(), Counter()
    for fault in FAULTS:
        findings = findings_of(fault, options.compare, options.seed)
        sizes[len(findings)] += 1
        print(fault.name, flush=True)
        for each in findings:
            verdict = (
                "none" if not each.cause else "right" if is_right(each.cause, fault) else "WRONG"
            )
            verdicts[verdict] += 1
            print(f"    {verdict:<6}{each.title}: {each.cause}, {each.cause and each.cause.loss}")
    print(f"Causes: {dict(verdicts)}. Faults by number of findings: {dict(sorted(sizes.items()))}.")


if __name__ == "__main__":
    main()
