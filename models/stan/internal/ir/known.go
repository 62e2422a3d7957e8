package ir

// IsNonNegative reports whether a scalar is known to be 0 or more wherever it is a number.
func (g *Graph) IsNonNegative(s Scalar) bool { return g.sign(s) != anySign }
