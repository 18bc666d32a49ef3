"""The peer to compare with: django-survey-and-report. It is AGPL, so it lives only in a throwaway environment."""
