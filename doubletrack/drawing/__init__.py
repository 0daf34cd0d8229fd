"""What pictures and tables for people have in common."""
