"""`conform` and `check`: searches for commands on which an engine departs from the spec."""
