"""django-survey-and-report, installed in a throwaway environment. It is AGPL, and none of it is in this project."""
