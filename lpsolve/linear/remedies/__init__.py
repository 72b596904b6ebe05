"""What follows a claim that is in doubt, or a narrow infeasibility."""
