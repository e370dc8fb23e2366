"""Hullwave: wave loads and motions of floating bodies."""
