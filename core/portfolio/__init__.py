"""A book of exposures: its losses, provisions, limits and stresses."""
