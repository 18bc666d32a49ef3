"""Definitions, their versions, and the values that answer them."""
