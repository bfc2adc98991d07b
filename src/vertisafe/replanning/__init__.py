"""The cheapest day that keeps clear of its shutdowns. `driver.py` has the steps in order."""
