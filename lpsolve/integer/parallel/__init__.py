"""Searches of one tree on several threads."""
