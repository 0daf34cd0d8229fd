"""`doubletrack play`: the menu, the tutorial and the challenges."""
