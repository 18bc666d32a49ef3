"""The admin pages on which a survey, an interview or a form is built, previewed, published and shared."""
