"""What a worker does before the clock starts."""

from collections.abc import Sequence

from matchproof_conformance.conform.kept import borrowed
from matchproof_conformance.conform.known import replay
from matchproof_conformance.conform.tally import Tally
from matchproof_conformance.core.cause.traits import features_of
from matchproof_conformance.core.examine import Form
from matchproof_conformance.engines.connection import CannotCarry, EngineFault, Fault
from matchproof_conformance.formats.scenario import Scenario
from matchproof_conformance.settings.search import Settings
from matchproof_messages import Book, Order, Side, price


def wait_for_engine(settings: Settings, campaign: str) -> None:
    with borrowed(settings, campaign):
        pass


def replay_known(settings: Settings, campaign: str, scenarios: Sequence[Scenario]) -> Tally:
    with borrowed(settings, campaign) as kept:
        known = [replay(settings, kept.engine, each) for each in scenarios]
    findings = [each.finding for each in known if each.finding]
    forms = [each.form for each in known if each.form]
    forms += [Form(each.cause, features_of(each.mismatch)) for each in findings]
    return Tally(known=known, findings=findings, forms=forms)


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
                is_unreadable = isinstance(error, EngineFault) and error.fault is Fault.GARBLED
                has_own_events = is_unreadable and not isinstance(command, Book)
                return settings._replace(answers_book=False, has_own_events=has_own_events)
    return settings
