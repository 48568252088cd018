"""Assets implied by share prices, and the watchlist."""
