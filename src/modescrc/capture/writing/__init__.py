"""Every output of `check` and `verify`."""
