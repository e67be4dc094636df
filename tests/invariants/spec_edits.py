"""Runs the spec with one module's source changed, for the prover and for Python alike."""

import inspect
import linecache
from contextlib import contextmanager
from itertools import count
from types import CodeType

from matchproof_invariants.guarantees import INVARIANTS
from matchproof_invariants.premises.lemmas import LEMMAS
from matchproof_invariants.promises import promises_of
from matchproof_invariants.proving.checker import CHECKER
from matchproof_invariants.proving.obligations import asked, obligations_of, questions_of
from matchproof_invariants.proving.rulebooks import ticks_of
from matchproof_invariants.solver import model_of
from matchproof_invariants.symbolic.evaluator import forget_calls

BY_NAME = {each.name: each for each in (*INVARIANTS, *LEMMAS)}
_FILES = (f"<edit {number}>" for number in count())


@contextmanager
def with_source(module, source):
    """Each function of the module runs the code of its namesake in this source."""
    file = next(_FILES)
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    codes = [each for each in compile(source, file, "exec").co_consts if type(each) is CodeType]
    functions = [(getattr(module, code.co_name, None), code) for code in codes]
    swaps = [(each, each.__code__, code) for each, code in functions if inspect.isfunction(each)]
    for function, _, code in swaps:
        function.__code__ = code
    forget_calls()
    try:
        yield
    finally:
        for function, code, _ in swaps:
            function.__code__ = code
        forget_calls()


def with_edit(function, old, new):
    module, own = inspect.getmodule(function), inspect.getsource(function)
    assert own.count(old) == 1, own
    return with_source(module, inspect.getsource(module).replace(own, own.replace(old, new)))


def first_refuted(rules, function_name, invariants=(*INVARIANTS, *LEMMAS)):
    """The first obligation that z3 breaks, among those for which the function is evaluated."""
    promises, ticks = promises_of(rules.parameters), ticks_of(rules)
    questions = sorted(questions_of(rules), key=lambda q: q.name.startswith(("mirror", "twice")))
    for question in questions:
        is_asked = any(
            claim.is_about(question.answer, question.case)
            for invariant in invariants
            for claim in invariant.claims
        )
        if is_asked and function_name in asked(question).reached:
            obligations = obligations_of(question, invariants, promises)
            for each, is_proved in zip(
                obligations, CHECKER.proved(obligations, ticks), strict=True
            ):
                if not is_proved and model_of(each.failure, ticks) is not None:
                    return each
    return None
