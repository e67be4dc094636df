"""Whether two rulebooks behave alike.

One driver runs both, so they can part only where it asks a question and they answer differently.
`questions.py` lists every question, and `proof.py` has z3 decide each. Where the answers may
differ, `witness.py` finds a plain case for a search to aim at; no proof rests on that.
"""
