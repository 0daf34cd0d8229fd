"""A bidder's side: the connection, the bot runner and the player's app."""
