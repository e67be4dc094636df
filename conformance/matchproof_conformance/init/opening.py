"""The first things to learn of an engine: which rulebook it is held to, and what it reports."""

from matchproof_conformance.engines.connection import Connection, Fault
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.formats.words import command_text
from matchproof_conformance.init.asking import Asker, spec_answers
from matchproof_conformance.init.limits import meeting
from matchproof_conformance.init.profile import Claims, Profile
from matchproof_conformance.init.questions import questions
from matchproof_conformance.settings.options import PLAIN_RULEBOOK
from matchproof_messages import Book, InputError, Posted, Stp
from matchproof_messages.state import Price
from matchproof_spec.rulebook.selection import built_in

# An adapter may know only some names.
_NAMES = (PLAIN_RULEBOOK, "edga", "edgx", "bzx", "nyse")
# From one rulebook to the next, on one answer. Each other version is one of these, less a feature.
_STEPS = (
    (PLAIN_RULEBOOK, "edga", "it keeps to the away quote"),
    ("edga", "nyse", "it keeps to the away quote, and every slid order follows it"),
    ("edga", "edga@2024-10-31", "a Post Only order removes at its own price, as on inverted EDGA"),
    ("nyse", "nyse@2024-07-24", "an MPL-ALO removes for half a tick, as it did on NYSE"),
)


def opening(engine: Connection, claims: Claims) -> tuple[Asker, Profile]:
    """Begin with the first rulebook whose `start` the engine does not answer with an error."""
    named, own = claims.selection, engine.default_rulebook
    offered = [named] if named else [built_in(name) for name in ([own] if own else _NAMES)]
    refusals: list[str] = []
    for selection in offered:
        asker = Asker(engine, selection.start)
        asker.compare = Compare.TRADES if claims.compare is Compare.TRADES else Compare.EVENTS
        if (failure := asker.ask(()).failure) is None:
            evidence = "a plain book: no away quote was seen to matter"
            if refusals:
                evidence = f"it refuses `start {PLAIN_RULEBOOK}`, and takes this"
            elif named or own:
                evidence = "as was asked" if named else "that of the [fix] dialect"
            return asker, Profile(selection, claims, evidence)
        refusals.append(f"`{command_text(selection.start)}`: {failure.detail or 'it gave some'}")
        if failure.fault is not Fault.REFUSAL:
            break
    raise InputError(f"the engine must answer `start` with no events, but {refusals[0]}")


def learn_comparison(asker: Asker, profile: Profile, centre: Price) -> None:
    if profile.claims.compare in (Compare.EVENTS, Compare.TRADES):
        profile.compare, profile.compare_evidence = asker.compare, "the settings say so"
    elif "book" in profile.claims.features:
        profile.compare, profile.compare_evidence = Compare.EVENTS, "`book` is claimed"
    else:
        profile.compare, profile.compare_evidence = _comparison_shown(asker, profile, centre)
    asker.compare = profile.compare


def _comparison_shown(asker: Asker, profile: Profile, centre: Price) -> tuple[Compare, str]:
    """An engine that reports its book at all is held to every event: what it omits is a fault."""
    orders = meeting(centre)
    heard = [asker.ask((order,)) for order in orders]
    unreadable = [a.failure for a in heard if a.failure and a.failure.fault is Fault.GARBLED]
    if len(unreadable) == len(heard):
        return Compare.TRADES, f"its other events are its own: {unreadable[0].detail}"
    given = {type(each) for answers in heard for events in answers.events for each in events}
    wanted = {*map(type, asker.visible(spec_answers(profile.selection, orders)[0]))}
    if Posted in given or given >= wanted:
        return Compare.EVENTS, "it reports an order that rests"
    if given and "book" not in asker.engine.cannot_take:
        listed = asker.ask((orders[0], Book()))
        if listed.failure or any(listed.events[1:]):
            return Compare.EVENTS, "it takes `book`"
    return Compare.TRADES, "it does not report an order that rests"


def learn_venue(asker: Asker, profile: Profile, centre: Price) -> None:
    """An engine that keeps to away quotes whatever `start` says is an exchange's."""
    if profile.selection.version != PLAIN_RULEBOOK or "quote" in asker.engine.cannot_take:
        return
    for old, new, evidence in _STEPS:
        if profile.selection.start.rulebook == old:
            (telling,) = (each for each in questions(Stp.NEWEST, venue=True) if new in each.choices)
            sides = [each.around(centre).commands for each in telling.on_both_sides()]
            if all(
                asker.agrees(built_in(new), each) and not asker.agrees(profile.selection, each)
                for each in sides
            ):
                profile.selection, profile.rulebook_evidence = built_in(new), evidence
