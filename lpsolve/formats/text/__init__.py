"""From a file's bytes to text and names, and back."""
