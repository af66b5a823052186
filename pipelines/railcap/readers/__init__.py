"""Files in, Polars frames out."""
