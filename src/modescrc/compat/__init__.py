"""Stand-ins for other libraries' parity functions."""
