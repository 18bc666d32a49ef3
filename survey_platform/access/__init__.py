"""Roles and permission checks. They are outside `accounts` so that the packages it imports can use them too."""
