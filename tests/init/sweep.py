"""`init` on our engine under each value of each choice, and with each planted fault.

PYTHONPATH=tests python tests/init/sweep.py
"""

import tempfile

from conformance.engine_copies import load_engine
from conformance.faults import FAULTS
from init.engines import profile_of
from matchproof_conformance.settings.rulebooks import select
from matchproof_messages.choices import CHOICES
from matchproof_messages.parameters import version_named

AMOUNTS = (
    *("tick=0.0001", "tick=0.005", "tick=0.05", "tick=1", "round_lot=1", "round_lot=10"),
    *("min_price=0.01", "min_price=1", "min_price=25", "max_price=100", "max_price=12345.67"),
    *("max_price=5000000", "max_qty=1000", "max_qty=12345", "max_qty=1000000000"),
)


def rulebooks():
    for venue in ("price-time", "edga", "nyse"):
        own = version_named(venue)
        for name, kind in CHOICES.items():
            values = [value for value in kind if getattr(own, name) not in (None, value)]
            yield from (f"{venue} {name}={value}" for value in values)
    yield from (f"price-time {amount}" for amount in AMOUNTS)
    yield from ("price-time", "edga", "edga@2024-10-31", "nyse", "nyse@2024-07-24")


def main():
    wrong = 0
    for rules in (written := list(rulebooks())):
        profile = profile_of(rules)
        if profile.selection.name != select(rules).name or profile.faults or profile.left_off:
            wrong += 1
            faults = [each.question.checks for each in profile.faults]
            print(f"{rules}: {profile.selection.name} {faults} {profile.left_off}", flush=True)
    print(f"{len(written) - wrong} of {len(written)} rulebooks recovered exactly")

    shown = hidden = 0
    with tempfile.TemporaryDirectory() as folder:
        for fault in FAULTS:
            kind = load_engine(folder, fault.sources())
            profile = profile_of(fault.rulebook, named=fault.rulebook, kind=kind)
            shown += bool(profile.faults)
            if profile.selection != select(fault.rulebook) or profile.left_off:
                hidden += 1
                print(f"{fault.name}: {profile.selection.name} {profile.left_off}", flush=True)
    print(f"Of {len(FAULTS)} faults, {shown} were shown; {hidden} changed a choice or a feature")


if __name__ == "__main__":
    main()
