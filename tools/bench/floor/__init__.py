"""The site as shipped, plus the "floor": a DRF view that returns a constant, as the cheapest possible request."""
