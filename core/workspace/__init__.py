"""The saved document, and the results that follow from it."""
