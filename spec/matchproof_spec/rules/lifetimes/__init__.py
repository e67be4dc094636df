"""When an order waits, and when it goes: stops, expiry and mass cancel."""
