"""The order of `init`'s questions, and what it makes of the answers."""

import time
from collections.abc import Iterable, Sequence

from matchproof_conformance.core.compare import Comparison
from matchproof_conformance.engines.connection import Connection
from matchproof_conformance.formats.compare import Compare
from matchproof_conformance.generate.features import (
    EVERYTHING,
    ON_START,
    PLAIN,
    Features,
    stranded,
)
from matchproof_conformance.generate.scope import Scope, scope_for
from matchproof_conformance.generate.usable import usable
from matchproof_conformance.generate.usage import features_used, is_within
from matchproof_conformance.init.asking import Asker, Commands, spec_answers
from matchproof_conformance.init.choices import VALUES, learn_choice
from matchproof_conformance.init.features import Trial
from matchproof_conformance.init.limits import Limits, meeting, ordinary_price
from matchproof_conformance.init.opening import learn_comparison, learn_venue, opening
from matchproof_conformance.init.profile import Claims, LikelyFault, Profile
from matchproof_conformance.init.questions import Question, pair_questions, questions
from matchproof_conformance.init.validation import invalid_questions, own_checks
from matchproof_conformance.settings.options import PLAIN_RULEBOOK
from matchproof_messages import Book, Command, Order, Quote, Start, Stp
from matchproof_spec.terms.prices import BUY, ONE_DOLLAR, SELL, rounded_back

_SLOW = 0.008  # seconds a command. Such an engine is asked most questions on one side only.
_SWEEP = 1000  # shares: more than a question leaves on a side
# Each is asked about after those that its questions use.
_FIRST = (
    *("book", "cancel", "replace_size", "replace_price", "ioc", "market", "hidden", "post_only"),
    *("show", "user", *Stp, "quote", "midpoint", "primary", "mdo", "ROUT", "bands", "short"),
)


def survey(engine: Connection, claims: Claims) -> Profile:
    """Learn what the engine does, under the rulebook that is claimed or else the nearest."""
    asker, profile = opening(engine, claims)
    _Survey(asker, profile).run()
    return profile


class _Survey:
    def __init__(self, asker: Asker, profile: Profile) -> None:
        self._asker, self._profile = asker, profile
        self._centre = ordinary_price(asker)
        self._is_slow = False
        self._failing: set[str] = set()  # features that are on, and of no use in other questions
        self._asked: list[Question] = []  # about what stays on

    def run(self) -> None:
        asker, profile = self._asker, self._profile
        learn_comparison(asker, profile, self._centre)
        plain = self._askable(self._about("order"))
        works = bool(asker.ask(meeting(self._centre)).trades) and not self._fails(plain[:2])
        if works:
            self._learn()
        else:
            basic = Question(("order",), (), "two plain orders trade", meeting(self._centre))
            self._asked = [basic, *plain[:2]]
        self._judge()
        self._judge_failures()
        self._judge_ends()
        profile.notes = tuple(asker.engine.notes())
        self._account_for_the_rest(None if works else "plain orders fail")

    def _learn(self) -> None:
        asker, profile = self._asker, self._profile
        if profile.claims.selection is None:
            learn_venue(asker, profile, self._centre)
        limits = Limits(asker, profile, self._centre)
        limits.learn()
        self._time_it()
        for name in dict.fromkeys([*_FIRST, *(each.about[0] for each in self._questions())]):
            self._learn_feature(name)
        self._asked += self._askable(self._questions())
        self._learn_choices()
        # Where Post Only orders are rejected, a swap has nothing to act on, and only seems ignored.
        if profile.left_off.pop("swap", None):
            self._learn_feature("swap")
        self._learn_pairs()
        at_limits = self._askable(limits.questions(), as_written=True)
        probes = [each for each in limits.probes() if "invalid" not in self._used(each)]
        self._asked += at_limits + probes * all(map(self._agrees, at_limits))
        self._learn_validation(limits)
        self._drop_unusable()

    def _time_it(self) -> None:
        began = time.monotonic()
        self._asker.ask(meeting(self._centre, 200))
        self._asker.ask(meeting(self._centre, 300))
        self._is_slow = time.monotonic() - began > 6 * _SLOW and self._asker.engine.one_session

    def _mark(self) -> str:
        usable_marks = self._profile.features.keys() - self._failing
        return next((each for each in Stp if each in usable_marks), Stp.NEWEST)

    def _questions(self) -> Sequence[Question]:
        return questions(self._mark(), venue=self._profile.selection.version != PLAIN_RULEBOOK)

    def _about(self, feature: str) -> list[Question]:
        return [each for each in self._questions() if each.about[0] == feature]

    def _scope(self, features: Iterable[str]) -> Scope:
        profile = self._profile
        apart = [*profile.claims.never_together, *profile.never_together]
        scope = scope_for(outside=True, never_together=apart)
        together = scope.never_together + self._asker.engine.cannot_combine
        return Scope(PLAIN.union(features), together)

    def _askable(
        self, asked: Iterable[Question], *trying: str, as_written: bool = False, whole: bool = False
    ) -> list[Question]:
        """Those that use only what the engine has, and what is being tried, ready to be sent.

        With `whole`, even a slow engine is asked each on both sides.
        """
        selection = self._profile.selection
        scope = self._scope([*self._profile.features.keys() - self._failing, *trying])
        if "invalid" not in trying:
            scope = scope.without("invalid")
        ready = []
        for question in asked:
            if not scope.features.issuperset(question.about):
                continue
            one_side = as_written or (self._is_slow and not whole and not question.choices)
            for each in [question] if one_side else question.on_both_sides():
                commands = (each if as_written else each.around(self._centre)).commands
                answers = spec_answers(selection, commands)
                if len(answers) == len(commands) and is_within(
                    scope,
                    (Start(selection.version), *commands),
                    ([], *answers),
                    selection.rulebook_for,
                ):
                    ready.append(each._replace(commands=self._with_look(commands)))
        return ready

    def _with_look(self, commands: Commands) -> Commands:
        """Then the book is listed, if it can be, and swept."""
        look: list[Command] = [Book()] * ("book" in self._profile.features.keys() - self._failing)
        look += [Quote(None, None)] * any(isinstance(each, Quote) for each in commands)
        limits, reach = self._profile.selection.rules.parameters, 2 * ONE_DOLLAR
        size = min(_SWEEP, limits.max_qty // 2)
        if collar := self._asker.engine.collar:  # the buy may follow a trade at the sell's price
            reach = min(reach, int(self._centre * collar / 250))
        low = rounded_back(SELL, max(self._centre - reach, limits.min_price), limits.tick)
        high = rounded_back(BUY, min(self._centre + reach, limits.max_price), limits.tick)
        return *commands, *look, Order("98", SELL, size, low), Order("99", BUY, 2 * size, high)

    def _fails(self, asked: Iterable[Question]) -> bool:
        return any(self._asker.ask(each.commands).failure for each in asked)

    def _agrees(self, question: Question) -> bool:
        return self._asker.agrees(self._profile.selection, question.commands)

    def _is_ruled_out(self, features: Sequence[str]) -> bool:
        """Whether they are not to be asked about, for a reason that is then noted."""
        profile, reasons = self._profile, dict(self._asker.engine.cannot_take)
        reasons |= dict.fromkeys(profile.claims.taken_out, "taken out of the settings by hand")
        if profile.compare is Compare.TRADES:
            reasons["book"] = "only trades are compared"
        if why := next(filter(None, map(reasons.get, features)), None):
            profile.not_asked |= dict.fromkeys(features, why)
        return why is not None

    def _learn_feature(self, name: str) -> None:
        profile, about = self._profile, self._about(name)
        if not about or name in PLAIN or self._is_ruled_out(together := about[0].about):
            return
        if not (asked := self._askable(about, *together)):
            return
        if not any(self._asker.was_sent(each.commands) for each in asked):
            profile.not_asked |= dict.fromkeys(together, "its questions could not be sent")
            return
        # The first question may be one that an engine without the feature gets right.
        telling = [*dict.fromkeys(each.checks for each in asked if not each.choices)][:2]
        evidence = f"asked whether {(telling or [asked[0].checks])[-1]}"
        # Each crash costs a launch, and each hang the whole timeout.
        is_failing = self._fails(asked[:2])
        trial, lack = Trial(self._asker, profile.selection, together), None
        if not is_failing and trial.lack([each.commands for each in asked]):
            whole = self._askable(about, *together, whole=True)
            lack = trial.lack([each.commands for each in whole])
        if lack and profile.claims.on.isdisjoint(together):
            profile.left_off |= dict.fromkeys(together, lack)
            return
        profile.features |= dict.fromkeys(together, evidence)
        if is_failing or lack or (name == "book" and not all(map(self._agrees, asked))):
            self._failing.update(together)
            self._asked.append(next(each for each in asked if not self._agrees(each)))

    def _learn_choices(self) -> None:
        asked = self._askable(self._questions())
        for name in [*VALUES, *VALUES]:  # twice, since one answer can turn on two choices
            turning = [each for each in asked if name in each.choices]
            if turning and not self._profile.is_claimed(name):
                simplest = [each for each in asked if each.about == turning[0].about]
                others = [each.commands for each in simplest if not each.choices][:4]
                cases = [each.commands for each in turning]
                learn_choice(self._asker, self._profile, name, cases, others)

    def _learn_pairs(self) -> None:
        """Two instructions are kept apart only if the engine refuses them on one order."""
        profile = self._profile
        pairs: dict[tuple[str, ...], list[Question]] = {}
        for each in pair_questions(self._mark()):
            pairs.setdefault(each.about, []).append(each)
        for pair, written in pairs.items():
            trial, asked = Trial(self._asker, profile.selection, pair), self._askable(written)
            if why := trial.refusal([each.commands for each in asked]):
                asked = self._askable(written, whole=True)
                why = trial.refusal([each.commands for each in asked])
            if why and not profile.claims.were_on.issuperset(pair):
                profile.never_together[asked[0].names] = why
            else:
                self._asked += asked

    def _learn_validation(self, limits: Limits) -> None:
        """Many of the orders that were sent in the search for the engine's limits are invalid."""
        profile, probes = self._profile, limits.probes()
        if self._is_ruled_out(["invalid"]):
            return
        failed = [each for each in probes if self._fails([each]) and "invalid" in self._used(each)]
        must_stay = bool(failed) or "invalid" in profile.claims.on
        if "unknown_orders" in profile.left_off | profile.not_asked and not must_stay:
            profile.not_asked["invalid"] = "it brings unknown_orders with it"
            return
        features = profile.features.keys() - self._failing
        written = invalid_questions(profile.selection.rules.parameters, self._centre, features)
        asked = self._askable(written, "invalid", as_written=True)
        if not must_stay and (why := own_checks(self._asker, profile.selection, asked)):
            profile.left_off["invalid"] = why
            return
        limits.lift_those_it_lacks()
        written = invalid_questions(profile.selection.rules.parameters, self._centre, features)
        asked = self._askable(written, "invalid", as_written=True)
        profile.features["invalid"] = "asked whether it rejects bad ids, sizes and prices"
        checks = "an order past a limit is rejected"
        self._asked += asked + [each._replace(about=("invalid",), checks=checks) for each in failed]

    def _drop_unusable(self) -> None:
        profile = self._profile
        idle = {
            name: f"it needs {' or '.join(needed)}"
            for name, needed in stranded(frozenset(profile.features)).items()
        }
        if "user" in profile.features and profile.features.keys().isdisjoint([*Stp, "mass_cancel"]):
            idle["user"] = "it is of use only in self-trade prevention and a mass cancel"
        for name in sorted(idle.keys() - profile.claims.on):
            if all(self._agrees(each) for each in self._asked if name in each.about):
                del profile.features[name]
                profile.left_off[name] = idle[name]

    def _used(self, question: Question) -> Features:
        commands = question.commands
        return features_used(commands, spec_answers(self._profile.selection, commands))

    def _judge(self) -> None:
        """Whatever the choices leave unexplained is a likely fault."""
        profile = self._profile
        for question in sorted(self._asked, key=lambda each: each.about != ("order",)):
            if mismatch := self._asker.mismatch(profile.selection, question.commands):
                fault = LikelyFault(question, mismatch)
                if not any(map(fault.repeats, profile.faults)):
                    profile.faults.append(fault)

    def _judge_failures(self) -> None:
        """A crash or a hang is told wherever it came, even in a case asked only for comparison."""
        profile = self._profile
        told = {each.mismatch.fault for each in profile.faults}
        for commands, answers in list(self._asker.heard.items()):
            if answers.failure and answers.failure.fault not in told:
                question = Question((), (), "it answers every command", commands)
                mismatch = self._asker.mismatch(profile.selection, commands)
                if mismatch and self._used(question) <= PLAIN.union(profile.features):
                    told.add(answers.failure.fault)
                    profile.faults.append(LikelyFault(question, mismatch))

    def _judge_ends(self) -> None:
        """The engine must take the `start` that `conform` will send, and then end in good order."""
        comparison, checks = Comparison(self._asker.engine), "it takes the choices on `start`"
        if not (mismatch := comparison.check(self._profile.selection.start, [])):
            mismatch, checks = comparison.finish(), "it ends with no error"
        if mismatch:
            self._profile.faults.append(LikelyFault(Question((), (), checks, ()), mismatch))

    def _account_for_the_rest(self, reason: str | None) -> None:
        """A claim stays on unasked. Any other feature that the rulebook can use gets a reason."""
        profile = self._profile
        for name in sorted(profile.claims.on - PLAIN - profile.features.keys()):
            profile.features[name] = "claimed, and not asked about"
        settled = profile.features.keys() | profile.left_off.keys()
        unasked = sorted(usable(profile.selection, Scope(EVERYTHING, only_modelled=True)) - settled)
        profile.not_asked = {
            name: profile.not_asked.get(name) or reason or self._why_unasked(name)
            for name in unasked
        }

    def _why_unasked(self, name: str) -> str:
        if name in ON_START:
            return "these vary on `start`, and an engine is taken to have its own"
        about = [each for each in self._questions() if name in each.about]
        working = self._profile.features.keys() - self._failing
        needs = [self._used(each) - PLAIN - working - {*each.about} for each in about]
        if wanted := min(needs, key=len, default=None):
            return f"its questions need {' and '.join(sorted(wanted))}"
        return "no question about it fits these settings"
