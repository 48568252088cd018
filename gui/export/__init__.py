"""Reports, charts and tables on their way out of the window."""
