"""Seeded Mode S traffic, with the truth about every frame."""

from .generator import MIX, REGISTERS, Traffic, traffic

__all__ = ["MIX", "REGISTERS", "Traffic", "traffic"]
