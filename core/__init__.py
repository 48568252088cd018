"""Obligor's calculations. Outside programs use `core.api`; everything else may change."""
