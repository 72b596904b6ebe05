"""From a linear program to a verified answer: transforms, the choice of method, and remedies."""
