"""The experimenter's side: command line, console, searches, tournaments and exports."""
