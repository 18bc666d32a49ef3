"""Interviews, and the visits in which a client is led through one, screen by screen."""
