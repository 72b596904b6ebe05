"""The primal simplex: its iteration, pricing, ratio test and perturbation."""
