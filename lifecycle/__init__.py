"""Surveys, their collectors, and responses that are started, saved, and completed or abandoned."""
