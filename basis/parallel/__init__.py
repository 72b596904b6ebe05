"""Threads for tasks too short to hand to an executor."""
