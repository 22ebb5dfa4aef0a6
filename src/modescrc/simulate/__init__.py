"""Seeded Mode S traffic, with the truth about every frame."""

from .generator import MIX, REGISTERS, Traffic, traffic
from .radio import modulate
from .station import StationLog, station_log

__all__ = ["MIX", "REGISTERS", "StationLog", "Traffic", "modulate", "station_log", "traffic"]
