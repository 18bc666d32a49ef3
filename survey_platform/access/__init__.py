"""Roles and permission checks, for the packages that are below `accounts` as well as those above it."""
