"""The built-in strategies, and how a text such as `shade:0.8` becomes one."""
