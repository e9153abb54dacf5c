"""What the calculators and `trawlwing learned show` work out, print and draw."""
