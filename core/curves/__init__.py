"""Discount curves and credit curves, which the engines share."""
