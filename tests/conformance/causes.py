"""How often a planted fault's first finding names the right clause first.

    cd tests && python -m conformance.causes [--seed N] [--go-on COMMANDS]

The right clauses were model-labelled from each fault's text.
"""

import argparse
import tempfile

from conformance.engine_copies import load_engine
from conformance.faults import FAULTS
from matchproof_conformance.conform.campaign import campaign
from matchproof_conformance.settings.search import Settings

# By a part of the fault's name.
RIGHT_CLAUSES = {
    "slid order keeps its rank": "locked_display_sets_rank",
    "pegs trade before hidden": "hidden_order_slides",
    "sub-penny": "hidden_order_locks_book",
    "sweep skips odd lots": "equal_or_better crossed_market_collar no_trade_through",
    "half tick below $1.00": "half_tick_price",
    "measures its improvement": "post_only_fee_test",
    "just pays the fees": "post_only_fee_test",
    "swap passes": "non_displayed_swap",
    "resting minimum": "minimum_while_resting",
    "passes over discretion": "least_discretion fill_in_full",
    "collar is five cents": "crossed_market_collar collar_on_resting_remover",
    "QDP watches": "qdp_suspends_discretion",
    "QDP period lasts": "execution_starts_qdp qdp_suspends_discretion",
    "does not refresh": "cancellation_refreshes_qdp",
    "takes an MDO beyond": "super_aggressive_swap",
    "two resting orders meet": "same_identifier incoming_mark_is_enough",
    "two levels": "same_identifier incoming_mark_is_enough",
    "decrement counts as a fill": "replace_sets_total replace_below_filled",
    "hidden ISO": "no_trade_through",
    "failed trial": "minimum_on_entry replace_sets_total replace_below_filled",
    "replace adds shares": "replace_priority",
    "cancel of routed shares": "unfilled_shares_return",
    "never routes again": "super_aggressive_reroutes",
    "loses its time": "new_rank_takes_new_time",
    "minimum and Cancel Back": "held_hidden_order_cancels",
    "range removes": "range_always_adds",
    "does not shorten a range": "post_only_shortens_range",
    "more than a full tick": "mpl_alo_needs_full_tick",
    "does not block it": "mpl_alo_blocked_by_hidden",
    "ALO with Cancel Back": "cancel_instead_of_repricing alo_steps_back",
}
LABELLED = [
    (fault, clauses.split())
    for part, clauses in RIGHT_CLAUSES.items()
    for fault in FAULTS
    if part in fault.name
]


def findings_of(fault, folder, seed, commands=300_000, **limits):
    settings = Settings(load_engine(folder, fault.sources()), (fault.rulebook,), seed=seed)
    return campaign(settings, commands=commands, **limits).findings


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--go-on", type=int, help="search this far, and count the findings")
    options = parser.parse_args()
    limits = {"commands": options.go_on} if options.go_on else {"most_failures": 1}
    right = found = total = 0
    for fault, clauses in LABELLED:
        with tempfile.TemporaryDirectory() as folder:
            findings = findings_of(fault, folder, options.seed, **limits)
        is_right = bool(findings) and findings[0].subject in clauses
        right, found, total = right + is_right, found + bool(findings), total + len(findings)
        print("right" if is_right else "WRONG" if findings else "not found", fault.name, flush=True)
        for finding in findings:
            print(f"      {finding.subject}: {finding.title}")
    print(f"Right first for {right} of the {found} faults found, which gave {total} findings.")


if __name__ == "__main__":
    main()
