"""The admin site, and base classes for admin pages that call services and stay fast on large tables."""
