"""Reading and writing: text files, JSON lines and scenarios. Bad input raises `InputError`."""
