"""What the rules guarantee (`guarantees.py`), proved by z3 and watched at run time."""
