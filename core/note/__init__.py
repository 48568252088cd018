"""The k-th-to-default basket credit linked note."""
