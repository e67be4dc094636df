"""`run`, and the pytest plugin: carry out written scenarios, and check what they expect."""
