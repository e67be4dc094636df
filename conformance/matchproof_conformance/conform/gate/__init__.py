"""`matchproof check`: scenarios, both searches, coverage and proofs, on every version."""
