"""What a worker does before the clock starts."""

from matchproof_conformance.conform.kept import borrowed
from matchproof_conformance.conform.known.files import Known, Standing, replay
from matchproof_conformance.conform.known.suite import hold_to
from matchproof_conformance.conform.tally import Tally
from matchproof_conformance.engines.connection import CannotCarry, EngineFault, Fault
from matchproof_conformance.settings.search import Settings
from matchproof_messages import Book, Order, Side, price


def wait_for_engine(settings: Settings, campaign: str) -> None:
    with borrowed(settings, campaign):
        pass


def try_known(settings: Settings, campaign: str, known: Known) -> Tally:
    """Where there is a baseline, it alone says whether anything has changed."""
    tally = Tally()
    try:
        with borrowed(settings, campaign) as kept:
            tally.engines.add(kept.name)
            tally.known = [replay(settings, kept.engine, each) for each in known.findings]
            if known.baseline is None:
                changed = (each for each in tally.known if each.standing is Standing.CHANGED)
                tally.findings = [each.finding for each in changed if each.finding]
            else:
                tally.known = [
                    each._replace(standing=Standing.ACCEPTED) if each.finding else each
                    for each in tally.known
                ]
                signatures = [each.finding.signature for each in tally.known if each.finding]
                hold_to(known.baseline, settings, kept.engine, signatures, tally)
            for commands, _ in known.baseline.cases if known.baseline else ():
                kept.remember(commands)
    except KeyboardInterrupt:
        tally.interrupted = True
    tally.signatures = [each.signature for each in tally.findings]
    return tally


def opened(settings: Settings) -> Settings:
    """The settings, less what this engine turns out not to report. The guarantees need little."""
    if not settings.answers_book:
        return settings
    orders = [Order(id, side, 100, price(10)) for id, side in (("1", Side.BUY), ("2", Side.SELL))]
    start = settings.selections[0].start
    with settings.subject() as engine:
        for command in (start, *orders, Book()):
            try:
                engine.apply(command)
            except (EngineFault, CannotCarry) as error:
                fault = error.fault if isinstance(error, EngineFault) else Fault.REFUSAL
                has_own_events = fault is Fault.GARBLED and not isinstance(command, Book)
                return settings._replace(answers_book=False, has_own_events=has_own_events)
    return settings
