"""A finding says only what the evidence shows. Each case is written out, so nothing is searched."""

from conformance import later_faults
from matchproof import Cancel, Engine, Side, Start, StopTrigger
from matchproof_conformance.core.cause import name_cause
from matchproof_conformance.core.cause.neighbours import neighbours, with_one_more
from matchproof_conformance.core.findings.finding import Finding
from matchproof_conformance.core.mismatch import Mismatch
from matchproof_conformance.engines.connection import Fault
from matchproof_conformance.formats.scenario import parse_scenarios
from matchproof_conformance.settings.search import Settings

PLANTED = {each.name: each.answer for each in later_faults.FAULTS}


def finding(answer, lines):
    (scenario,) = parse_scenarios(lines.replace("; ", "\n"))
    case = tuple(scenario.commands)
    selection = Settings(Engine, (case[0].rulebook,)).selection_for(case[0])

    def rows(commands):
        return [*zip(commands, map(later_faults.Faulty(answer).apply, commands), strict=True)]

    right, given = [*map(Engine().apply, case)], [events for _, events in rows(case)]
    assert right[:-1] == given[:-1] and right[-1] != given[-1]
    mismatch = Mismatch(Fault.DIVERGENCE, case, right[-1], given[-1], answers=right)
    near = [*map(rows, [case, *neighbours(case), *with_one_more(case)])]
    return Finding(mismatch, selection, cause=name_cause(selection, mismatch.rows, list, (), near))


def said(found):
    return " ".join(found.text().split())


def test_a_reload_at_a_restart_breaks_both_guarantees():
    case = "start price-time; buy 1 300 10.00 show=200; sell 2 100 10.00; restart; book"
    text = said(finding(PLANTED["a restart reloads reserve orders"], case))
    assert "or a reload that is due. 1 shows 200 of its 200 shares, up from 100 with no" in text
    assert "restart-changes-nothing" in text


def test_a_restart_that_changes_nothing_is_not_blamed():
    case = "start price-time; buy 1 100 10.00; restart; sell 2 100 10.00"
    answer = later_faults.orders_with("qty", lambda o: {"qty": 50} if o.side is Side.SELL else {})
    assert "restart-changes-nothing" not in said(finding(answer, case))


def test_a_cancelled_stop_is_not_said_to_be_early():
    def only_says_so(own, command):
        if isinstance(command, Start):
            own.right = Engine()
        right = own.right.apply(command)
        return right if isinstance(command, Cancel) else own.engine.apply(command)

    case = "start price-time; buy 1 100 10.00 stop=10.00; cancel 1; security last_sale=10.00"
    assert finding(only_says_so, case).title.startswith("Triggered an order that had been cancel")


def test_stops_out_of_turn_break_a_statement_about_their_turn():
    case = "start price-time; buy 1 100 9.00 stop=10.00; buy 2 100 9.00 stop=10.00"

    def newest_first(own, command):
        events = own.engine.apply(command)
        return events[2:] + events[:2] if command.TYPE == "security" else events

    found = finding(newest_first, f"{case}; security last_sale=10.00")
    assert "in its turn. The stop 2 was released ahead of 1." in said(found)


def test_an_auction_that_ignores_the_surplus_is_not_taken_for_a_choice():
    case = "start price-time; security call_phase; buy 1 200 10.01; sell 2 100 10.00; auction"
    assert finding(PLANTED["an auction ignores the surplus"], case).cause is None
    assert "lowest" in str(finding(PLANTED["an auction takes the lowest price"], case).cause)


def test_an_instruction_taken_for_another_is_not_said_to_be_ignored():
    case = "start bzx; quote 9.99 10.00; buy 1 100 10.00 slide=adjust_multiple"
    assert "ignores" not in said(finding(PLANTED["Price Adjust only slides"], case))


def test_values_that_no_case_tells_apart_are_all_listed():
    case = (
        "start price-time stop_trigger=any_trade; sell 1 100 10.00; sell 2 100 10.01; "
        "sell 3 100 11.00 stop=10.00; buy 4 200 10.01"
    )
    batched = later_faults.starts_with(stop_trigger=StopTrigger.AFTER_BATCH)
    found = finding(batched, case)
    assert found.cause.choice is None
    assert 'stop_trigger = "after_order" stop_trigger = "after_batch"' in said(found)
