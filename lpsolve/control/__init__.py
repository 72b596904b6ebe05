"""What every solve answers to: its limits, its outcomes, its tolerances and its log."""
