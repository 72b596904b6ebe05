"""Orders of elimination that keep the factors sparse."""
