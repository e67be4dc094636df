"""A clause with its basis, as every tool cites it."""

from matchproof_spec.rulebook.clauses import clause_labelled


def cite(label: str, on: str) -> str:
    """`11.10(a)(4)(D) half_tick_price [filed: SR-CboeEDGA-2026-010]`, on the version named."""
    clause = clause_labelled(label)
    source = clause.source(on)
    if source is None:
        return f"{label} [{clause.basis(on)}]"
    place = ", ".join(filter(None, (source.name, clause.place_in(source))))
    return f"{label} [{clause.basis(on)}: {place}]"
