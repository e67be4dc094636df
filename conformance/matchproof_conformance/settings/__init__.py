"""What a user asks for: the settings file, and the engine and rulebook that are named."""
