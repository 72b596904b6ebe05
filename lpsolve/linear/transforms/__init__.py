"""Steps that turn a linear program into easier ones, and map their answers back."""
