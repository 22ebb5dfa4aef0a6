"""The C core behind the same jobs as the twin's. No Mode S rule lives here."""
