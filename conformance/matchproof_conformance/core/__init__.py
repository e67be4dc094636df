"""What every tool stands on: compare two sides, shrink, name the cause, and give the verdict."""
