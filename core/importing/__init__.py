"""Bytes -> grid of cells -> layout -> dates and numbers."""
