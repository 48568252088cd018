"""From the document to cases and results, for each tab."""
