"""The driver walks the book, puts its questions in turn, and makes the moves decided."""
