"""The auctioneer: sockets, seats, rounds, periods and the journal."""
