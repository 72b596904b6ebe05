"""Drive the floating-point simplex and `lpsolve.proof.exact` to an answer that holds in rational arithmetic."""
