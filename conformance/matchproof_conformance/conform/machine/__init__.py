"""The second driver: a Hypothesis state machine, for users to subclass and for the gate."""
