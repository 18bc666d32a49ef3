"""Questionnaire definitions, their stored versions, and the validation of answers to them."""
