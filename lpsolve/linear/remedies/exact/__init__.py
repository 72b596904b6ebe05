"""Drive the floating-point simplex and `lpsolve.proof.rational` to an answer that holds in rational arithmetic."""
