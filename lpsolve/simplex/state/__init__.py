"""The scaled program, its basis and its solutions, which both methods work on."""
