"""Estimators, tests of fit and the choice of a model."""
