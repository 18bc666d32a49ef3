"""General helpers that import nothing else of the product: errors, languages, text, time, SQL, encryption."""
