"""What shutdowns cost: many replans of one day. `driver.py` has the steps in order."""
