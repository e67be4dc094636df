"""With one fault accepted, how often it comes back red, and how often a second stays green.

    cd tests && python -m conformance.baselines

The faults are those of `unseen/`. Each second fault needs a feature that the first needs too.
"""

from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

from conformance.unseen import faults
from conformance.unseen.book import FEATURES
from matchproof_conformance.conform.budget import Budget
from matchproof_conformance.conform.conform import conform, written
from matchproof_conformance.conform.known.accept import accept
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.settings.file import Config
from matchproof_conformance.settings.options import settings_from

SECOND_FAULTS = {
    "ReplaceDropsPostOnly": "PostOnlyTakesHidden NewPriceForgetsFills IncreaseComparedWithTotal",
    "CancelSkipsPartlyFilled": "CancelLeavesLevelTotal",
    "FokNeedsASpareShare": "FokMissesReserve FokFallsThroughToDay",
    "ReloadKeepsItsTime": "FokMissesReserve",
    "StpOnlyBeforeFirstFill": "SmallestTieSparesTheResting CancelOldestEndsTheMatch",
    "NewPriceForgetsFills": "IncreaseComparedWithTotal NewPriceDropsHidden ReplaceNeverMatches",
    "HiddenOffersShareTheQueue": "NewPriceDropsHidden PostOnlyTakesHidden",
    "SmallestUnmapped": "CancelOldestEndsTheMatch DecrementNeedsBothSides",
}
ENGINES = {each.name: each.engine for each in faults.FAULTS}


def settings(folder, *names, seed=0):
    engine = type("Faulty", tuple(ENGINES[name] for name in names), {})
    options = {"features": FEATURES, "compare": Compare.TRADES, "known": folder, "seed": seed}
    return settings_from(Config(), engine=engine, **options)._replace(out=None)


def main():
    alone, with_second = Counter(), Counter()
    for first, seconds in SECOND_FAULTS.items():
        with TemporaryDirectory() as name:
            folder = Path(name)
            own = settings(folder, first)
            accept(own, Budget(), [], written(own)).baseline.write(folder)
            runs = [(alone, (first,), seed) for seed in (1, 2, 3)]
            runs += [(with_second, (second, first), 1) for second in seconds.split()]
            for counts, names, seed in runs:
                status = conform(settings(folder, *names, seed=seed), Budget(10_000)).verdict.status
                counts[str(status)] += 1
                print(*names, seed, status, flush=True)
    print(f"Accepted alone: {dict(alone)}. With a second fault: {dict(with_second)}.")


if __name__ == "__main__":
    main()
