"""Tables in and out: one reader, one writer, and the jobs that run them for every app."""
