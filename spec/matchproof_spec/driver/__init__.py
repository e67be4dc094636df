"""The driver walks the book, and makes the moves that the clauses decide. It holds no rule."""
