"""From bytes to frames, with a module for each family of formats."""
