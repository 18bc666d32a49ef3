"""The admin site, and what makes its pages call services and stay quick on large tables."""
