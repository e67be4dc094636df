"""Call auctions: the call phase, the price and the fills."""
