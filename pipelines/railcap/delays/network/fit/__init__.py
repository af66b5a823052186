"""Fits primary delays and margins to records of real running."""
