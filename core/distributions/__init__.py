"""Laws of log returns behind one interface."""
