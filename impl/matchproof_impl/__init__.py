"""The fast matching engine."""
