"""What survey responses, form responses and visits have in common."""
