"""The Data Parity protocol: asking with the overlay, and judging the answer."""
