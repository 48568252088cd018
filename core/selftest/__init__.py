"""Checks of an installation, for those who must validate it."""
