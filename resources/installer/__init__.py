"""Builds the installers. Not part of the installed program."""
