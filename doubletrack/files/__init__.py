"""Reading files as people save them, and saying exactly where one is wrong."""
