"""A person's bidding, with no screen: bundles to choose from, marks, standing bids, the bill."""
