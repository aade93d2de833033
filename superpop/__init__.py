"""Model-based survey estimation."""
