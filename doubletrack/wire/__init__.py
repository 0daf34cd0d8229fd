"""The messages between the auctioneer and its clients. See docs/protocol.md."""
