package linalg

import "github.com/manychain/manychain/models/stan/internal/ir"

// scaledConstant finds whether a matrix is one scalar times a constant matrix, as the covariance of a
// spatial or phylogenetic effect often is. The costly work is then done once, on the constant.
func scaledConstant(g *ir.Graph, m Matrix) (constant Matrix, scale ir.Scalar, found bool) {
	if g.IsPlain() || min(m.Rows, m.Columns) <= smallFactor {
		return m, scale, false
	}
	for _, s := range m.Scalars {
		if isZero(s) {
			continue
		}
		_, of := splitWeight(g, s)
		if of.IsConst() || found && of != scale {
			return m, scale, false
		}
		scale, found = of, true
	}
	if !found {
		return m, scale, false
	}
	return Matrix{m.Rows, m.Columns, Map(g, m.Scalars, func(s ir.Scalar) ir.Scalar {
		weight, _ := splitWeight(g, s)
		return weight
	})}, scale, true
}

// splitWeight parts a scalar into a constant and what that multiplies.
func splitWeight(g *ir.Graph, s ir.Scalar) (weight, of ir.Scalar) {
	if s.IsConst() {
		return s, ir.One
	}
	switch n := g.Nodes[s.ID()]; {
	case n.Op == ir.OpMul && n.Args[1].IsConst():
		return n.Args[1], n.Args[0]
	case n.Op == ir.OpDiv && n.Args[0].IsConst():
		return n.Args[0], g.Inv(n.Args[1])
	}
	return ir.One, s
}

func (m Matrix) times(g *ir.Graph, factor ir.Scalar) Matrix {
	return Matrix{m.Rows, m.Columns, Scaled(g, m.Scalars, factor)}
}

// scaledFactor returns the Cholesky factor of a scalar times a constant that is positive definite.
func scaledFactor(g *ir.Graph, a Matrix, subject Subject) (factor Matrix, found bool) {
	constant, scale, found := scaledConstant(g, a)
	if !found || ir.Catch(func() { factor = wholeCholesky(g, constant, subject) }) != nil {
		return factor, false
	}
	g.Check(scale, ir.PositiveFinite, "the scale")
	return factor.times(g, g.Sqrt(scale)), true
}
