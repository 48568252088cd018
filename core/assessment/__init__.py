"""A one-year default probability, fitted to real defaults, with a grade and the reasons for it."""
