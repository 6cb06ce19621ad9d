"""One file to a public analysis. Each works on the `System` of any model."""
