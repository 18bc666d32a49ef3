"""Imports and exports of tables for every app: reading files, writing files, and the jobs that do both."""
