"""The site as shipped, with one more route: a DRF view that returns a constant."""
