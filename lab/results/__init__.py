"""From a journal to tidy tables and a report."""
