"""Figures over the responses to a survey, a form or an interview, kept current without reading them all again."""
