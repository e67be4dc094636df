"""The guarantees of an auction: their words and their proofs."""
