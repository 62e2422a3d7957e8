package builtin

import (
	"fmt"
	"math"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
	"github.com/manychain/manychain/models/stan/internal/transform"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var (
	_ = section(defineLKJ)
	_ = section(defineWisharts)
)

func defineLKJ() {
	defineJoint("lkj_corr_lpdf", "(matrix, real) real", func(c *Call) ir.Scalar {
		return lkjDensity(c, linalg.CorrelationFactor(c.Graph, c.squareAt(0, "the variate"), linalg.Named("the variate")))
	})
	defineJoint("lkj_corr_cholesky_lpdf", "(matrix, real) real", func(c *Call) ir.Scalar {
		l := c.squareAt(0, "the variate")
		linalg.CheckLower(c.Graph, l, linalg.Named("the variate"))
		return c.Add(lkjDensity(c, l), linalg.WeighedLogDiagonal(c.Graph, withUnitCorner(c.Graph, l), l.Rows-1))
	})
	defineWhole("lkj_corr_cholesky_rng", "(int, real) matrix", func(c *Call) value.Value { return drawCorrelations(c, transform.CholeskyCorr) })
	defineWhole("lkj_corr_rng", "(int, real) matrix", func(c *Call) value.Value { return drawCorrelations(c, transform.Corr) })
}

// withUnitCorner sets a correlation factor's first element to 1, since the density does not look at it.
func withUnitCorner(g *ir.Graph, l linalg.Matrix) linalg.Matrix {
	return linalg.Build(g, l.Rows, l.Rows, func(i, j int) ir.Scalar { return g.Select(ir.Int(i+j), l.At(i, j), ir.One) })
}

// partialShape is the shape of the symmetric beta distribution that the partial correlations in
// column j, from 0, have under an LKJ density (Lewandowski, Kurowicka and Joe, 2009).
func partialShape(g *ir.Graph, eta ir.Scalar, size, j int) ir.Scalar {
	return g.Shift(float64(size-2-j)/2, eta)
}

// lkjDensity is the density of the correlation matrix whose Cholesky factor is l.
func lkjDensity(c *Call, l linalg.Matrix) ir.Scalar {
	eta := c.scalarAt(1)
	c.Check(eta, ir.PositiveFinite, "the shape")
	normalizers := linalg.Each(c.Graph, max(l.Rows-1, 0), func(j int) ir.Scalar {
		rise := logRising(c.Graph, partialShape(c.Graph, eta, l.Rows, j), ir.Const(0.5))
		return c.Scale(float64(l.Rows-1-j), c.Sub(rise, c.Log(ir.Const(math.SqrtPi))))
	})
	return c.Add(c.Sum(normalizers...), c.Mul(c.Scale(2, c.Shift(-1, eta)), linalg.LogDiagonal(c.Graph, withUnitCorner(c.Graph, l))))
}

// drawCorrelations draws the transform's coordinates. The tanh of half the log ratio of two gamma
// variates is a beta variate on (−1, 1).
func drawCorrelations(c *Call, kind transform.Kind) value.Value {
	n, eta := c.sizeAt(0), c.scalarAt(1)
	c.Check(eta, ir.PositiveFinite, "the shape")
	dims := []int{n, n}
	free := c.Make(value.Size(c.Graph, dims))[:0]
	for i := range n {
		for j := range i {
			shape := partialShape(c.Graph, eta, n, j)
			free = append(free, c.Scale(0.5, c.Sub(drawLogGamma(c.Graph, shape), drawLogGamma(c.Graph, shape))))
		}
	}
	factor, _ := transform.Transform{Kind: transform.CholeskyCorr}.Constrain(c.Graph, free, value.Matrix, dims)
	if kind == transform.Corr {
		return linalg.TimesTranspose(c.Graph, linalg.Of(factor)).Value()
	}
	return factor
}

func defineWisharts() {
	for name, inverse := range map[string]bool{"wishart": false, "inv_wishart": true} {
		defineJoint(name+"_lpdf", "(matrix, real, matrix) real", func(c *Call) ir.Scalar {
			return wishartDensity(c, c.factorAt(0, "the variate"), readScale(c, 2).factor, inverse)
		})
		defineJoint(name+"_cholesky_lpdf", "(matrix, real, matrix) real", func(c *Call) ir.Scalar {
			l := c.givenFactorAt(0, "the variate")
			logJacobian := c.Shift(float64(l.Rows)*math.Ln2, linalg.WeighedLogDiagonal(c.Graph, l, l.Rows))
			return c.Add(wishartDensity(c, l, readFactor(c, 2).factor, inverse), logJacobian)
		})
		defineWhole(name+"_rng", "(real, matrix) matrix", func(c *Call) value.Value {
			return linalg.TimesTranspose(c.Graph, drawWishartFactor(c, readScale(c, 1).factor, inverse)).Value()
		})
		defineWhole(name+"_cholesky_rng", "(real, matrix) matrix", func(c *Call) value.Value {
			return drawWishartFactor(c, readFactor(c, 1).factor, inverse).Value()
		})
	}
}

func checkWishartFreedom(g *ir.Graph, nu ir.Scalar, size int) {
	linalg.Require(g, nu, math.Nextafter(float64(size-1), math.Inf(1)), math.MaxFloat64, func() string {
		return fmt.Sprintf("the degrees of freedom are %s, but must be finite, and greater than %d for a matrix of size %d", linalg.Spell(g, nu), size-1, size)
	})
}

// wishartDensity takes the Cholesky factors of the variate and of the scale matrix.
func wishartDensity(c *Call, variate, scale linalg.Matrix, inverse bool) ir.Scalar {
	nu, size := c.scalarAt(1), variate.Rows
	c.matchSizes("the size of the variate", size, "that of the scale matrix", scale.Rows)
	checkWishartFreedom(c.Graph, nu, size)
	// The two distributions differ only in which matrix divides the other.
	above, below := variate, scale
	if inverse {
		above, below = scale, variate
	}
	logRatio := c.Sub(linalg.LogDiagonal(c.Graph, above), linalg.LogDiagonal(c.Graph, below))
	return c.Linear(0, []ir.Term{
		{Weight: 1, Of: c.Mul(nu, c.Shift(-float64(size)*math.Ln2/2, logRatio))},
		{Weight: -float64(size + 1), Of: linalg.LogDiagonal(c.Graph, variate)},
		{Weight: -0.5, Of: linalg.SumOfSquares(c.Graph, linalg.SolveLower(c.Graph, below, above).Scalars)},
		{Weight: -1, Of: logMultiGamma(c.Graph, size, c.Scale(0.5, nu))},
	})
}

// drawWishartFactor uses Bartlett's decomposition. For the inverse its order is reversed, so that
// the factor comes out lower triangular.
func drawWishartFactor(c *Call, scale linalg.Matrix, inverse bool) linalg.Matrix {
	nu, size := c.scalarAt(0), scale.Rows
	checkWishartFreedom(c.Graph, nu, size)
	standard := linalg.Build(c.Graph, size, size, func(i, j int) ir.Scalar {
		switch {
		case i < j:
			return ir.Zero
		case i > j:
			return drawFrom(c.Graph, "std_normal")
		case inverse:
			i = size - 1 - i
		}
		return c.Sqrt(drawFrom(c.Graph, "chi_square", c.Shift(-float64(i), nu)))
	})
	if inverse {
		standard = linalg.SolveLower(c.Graph, standard, linalg.Identity(c.Graph, size))
	}
	return linalg.Product(c.Graph, scale, standard).Lower(c.Graph)
}
