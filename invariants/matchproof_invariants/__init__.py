"""What the spec guarantees, as run-time monitors and z3 proofs."""
