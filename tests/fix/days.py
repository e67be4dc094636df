"""FIX logs of made-up trading days, and the verdict on one."""

import random

from audit.reports import audited
from fix.venue import Venue


class Day:
    """A venue's log, as messages."""

    def __init__(self, **venue):
        self.venue, self.messages, self.numbers = Venue(**venue), [], {}

    def log(self, sender, target, fields):
        number = self.numbers[sender, target] = self.numbers.get((sender, target), 0) + 1
        self.messages.append({35: fields[35], 49: sender, 56: target, 34: str(number)} | fields)

    def send(self, member, fields):
        self.log(member, "VENUE", fields)
        for owner, report in self.venue.take(member, fields):
            self.log("VENUE", owner, report)

    def order(self, member, id, side, qty, price, more=()):
        fields = {35: "D", 11: id, 55: "ABC", 54: side, 38: str(qty), 40: "2", 44: price}
        self.send(member, fields | dict(more))
        return self

    def trade_at_random(self, requests, seed=0, styles=()):
        draw, sent = random.Random(seed), []
        for _ in range(requests):
            member = draw.choice("ABC")
            id = str(self.numbers.get((member, "VENUE"), 0))  # so members' ids clash
            amounts = {38: draw.choice(["33", "100", "100", "250"]), 44: f"10.0{draw.randrange(4)}"}
            mine = [each for each in sent[-20:] if each[0] == member]
            if mine and draw.random() < 0.35:
                fields = draw.choice(mine)[1]
                ids = {35: draw.choice("FGG"), 41: fields[11], 11: id}
                fields = fields | ids | {38: amounts[38]} | (amounts if draw.random() < 0.5 else {})
            else:
                fields = {35: "D", 11: id, 55: draw.choice("XXY"), 54: draw.choice("12"), 40: "2"}
                more = [{}, {}, {}, {59: "3"}, {59: "4"}, {18: "6"}, {111: "0"}, {111: "30"}]
                fields |= amounts | draw.choice([*more, {111: "0", 110: "100"}, *styles])
            sent.append((member, fields))
            self.send(member, fields)
        self.log("VENUE", "A", {35: "0"})
        return self


def text_of(messages, separator="|"):
    return "".join(separator.join(f"{t}={v}" for t, v in m.items()) + "\n" for m in messages)


def verdict(messages, *options):
    text = messages if isinstance(messages, str) else text_of(messages)
    return audited(text, *options)


def summaries(found, kind="departures"):
    return [each["summary"] for each in found[kind]]


def assert_clean(found, executions=50):
    assert (summaries(found), summaries(found, "unjudged"), found["disagreements"]) == ([], [], [])
    assert found["verdict"] == "pass"
    assert found["agreed"] == found["executions"] >= executions


def small_day(**venue):
    return Day(**venue).order("A", "a", "1", 100, "10.05").order("B", "b", "2", 60, "10.00")
