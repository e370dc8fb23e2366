"""Radiation and diffraction by the boundary-element method."""
