"""The dual simplex: its iteration, pricing, ratio test and perturbation."""
