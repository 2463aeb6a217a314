"""Schedule microgrids and price their flexibility."""
