"""The pages and checks that belong to the whole site, and to no app."""
