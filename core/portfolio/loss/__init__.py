"""The one-year loss of issuers that share factors. Arrays in and out: nothing here knows of tables."""
