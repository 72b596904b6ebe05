"""What the parts of a search share: the relaxation and its proofs, the incumbent, and what is learned."""
