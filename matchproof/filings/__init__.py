"""Reads a copy of a filing, and finds in it the sentences that clauses stand on."""
