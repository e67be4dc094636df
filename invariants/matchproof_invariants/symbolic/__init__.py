"""Runs loop-free Python functions on z3 terms. Anything outside its subset is an error."""
