"""Seeded Mode S traffic, with the truth about every frame."""

from .generator import MIX, REGISTERS, Traffic, traffic
from .radio import modulate

__all__ = ["MIX", "REGISTERS", "Traffic", "modulate", "traffic"]
