"""What happened in each round of an auction, as records and as a picture."""
