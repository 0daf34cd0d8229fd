"""Markets: what is for sale, who wants it, and how to draw one from a seed."""
