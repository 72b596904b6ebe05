"""The solution of a basis to about 30 digits, in pairs of doubles, and simplex steps at that precision."""
