"""What the readers of MPS and LP files share in building a model."""
