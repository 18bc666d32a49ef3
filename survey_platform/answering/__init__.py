"""Questionnaires as web pages: one renderer and one view, for surveys, forms and interviews."""
