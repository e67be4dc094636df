"""The books as the spec's `State`, between commands, and back again."""
