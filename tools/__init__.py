"""Measurements and drills. None of this is installed with the product."""
