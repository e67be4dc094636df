"""Search for commands on which an engine and the spec disagree.

`plan` and `generator` draw a case, `compare` runs it through both programs, `reduction` shrinks
what differs, and `campaign` spreads many cases over processes. `gate` is the release check.
"""
