package builtin

import (
	"math"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var _ = section(defineCovariances)

// correlation is a stationary kernel with a magnitude of 1. It gets the inverse of the length scale
// apart from the squared distance, since the distance is usually constant and the scale shared.
type correlation func(c *Call, squared, inverseScale ir.Scalar) ir.Scalar

func defineCovariances() {
	const points = "array[] real|array[] vector|array[] row_vector"
	isotropic := forTypes(points, "(@, real, real) matrix; (@, @, real, real) matrix")
	stationary := isotropic + "; (array[] vector, real, array[] real) matrix; (array[] vector, array[] vector, real, array[] real) matrix"
	defineWhole("gp_exp_quad_cov", stationary, stationaryCovariance(expQuadCorrelation, 2))
	define(Function{Name: "cov_exp_quad", Signatures: isotropic, Apply: stationaryCovariance(expQuadCorrelation, 2), Old: "gp_exp_quad_cov"})
	defineWhole("gp_exponential_cov", stationary, stationaryCovariance(maternCorrelation(1), 2))
	defineWhole("gp_matern32_cov", stationary, stationaryCovariance(maternCorrelation(3), 2))
	defineWhole("gp_matern52_cov", stationary, stationaryCovariance(maternCorrelation(5), 2))
	defineWhole("gp_periodic_cov", forTypes(points, "(@, real, real, real) matrix; (@, @, real, real, real) matrix"), func(c *Call) value.Value {
		c.Check(c.scalarAt(len(c.Args)-1), ir.Positive, "the period")
		return stationaryCovariance(periodicCorrelation, 3)(c)
	})
	defineWhole("gp_dot_prod_cov", forTypes(points, "(@, real) matrix; (@, @, real) matrix"), func(c *Call) value.Value {
		bias := c.scalarAt(len(c.Args) - 1)
		c.Check(bias, ir.NonNegativeFinite, "the bias")
		return covarianceOfPoints(c, len(c.Args)-1, func(x, y []ir.Scalar) ir.Scalar { return c.Add(c.Square(bias), c.Dot(x, y)) })
	})
}

func expQuadCorrelation(c *Call, squared, inverseScale ir.Scalar) ir.Scalar {
	return c.Exp(c.Mul(squared, c.Scale(-0.5, c.Square(inverseScale))))
}

// maternCorrelation returns the Matérn kernel whose smoothness is 1, 3 or 5 halves.
func maternCorrelation(halves float64) correlation {
	return func(c *Call, squared, inverseScale ir.Scalar) ir.Scalar {
		decay := c.Mul(rootOfSquares(c.Graph, squared), c.Scale(-math.Sqrt(halves), inverseScale))
		polynomial := ir.One
		if halves >= 3 {
			polynomial = c.Sub(polynomial, decay)
		}
		if halves == 5 {
			polynomial = c.Add(polynomial, c.Scale(1.0/3, c.Square(decay)))
		}
		return c.Mul(polynomial, c.Exp(decay))
	}
}

func periodicCorrelation(c *Call, squared, inverseScale ir.Scalar) ir.Scalar {
	angle := c.Mul(rootOfSquares(c.Graph, squared), c.Div(ir.Const(math.Pi), c.scalarAt(len(c.Args)-1)))
	return c.Exp(c.Mul(c.Square(Lookup("sin")[0].Scalar(c.Graph, []ir.Scalar{angle})), c.Scale(-2, c.Square(inverseScale))))
}

// stationaryCovariance returns a function of one or two sets of points, and then of the given number
// of parameters, which begin with the magnitude and the length scale.
func stationaryCovariance(kernel correlation, parameters int) func(c *Call) value.Value {
	return func(c *Call) value.Value {
		sets := len(c.Args) - parameters
		magnitude, scales := c.scalarAt(sets), c.Args[sets+1]
		c.Check(magnitude, ir.PositiveFinite, "the magnitude")
		for _, s := range scales.Scalars {
			c.Check(s, ir.PositiveFinite, "the length scale")
		}
		variance, inverses := c.Square(magnitude), linalg.Map(c.Graph, scales.Scalars, c.Inv)
		if scales.IsScalar() {
			return covarianceOfPoints(c, sets, func(x, y []ir.Scalar) ir.Scalar {
				return c.Mul(variance, kernel(c, weightedSquaredDistance(c, x, y, nil), inverses[0]))
			})
		}
		weights := linalg.Map(c.Graph, inverses, c.Square)
		return covarianceOfPoints(c, sets, func(x, y []ir.Scalar) ir.Scalar {
			c.matchSizes("the number of length scales", len(weights), "the length of a point", len(x))
			return c.Mul(variance, kernel(c, weightedSquaredDistance(c, x, y, weights), ir.One))
		})
	}
}

func weightedSquaredDistance(c *Call, x, y, weights []ir.Scalar) ir.Scalar {
	total := ir.Zero
	for d := range x {
		if x[d] == y[d] {
			continue
		}
		term := c.Square(c.Sub(x[d], y[d]))
		if weights != nil {
			term = c.Mul(term, weights[d])
		}
		total = c.Add(total, term)
	}
	return total
}

// covarianceOfPoints applies a kernel to the pairs within the first argument, or between the first two.
func covarianceOfPoints(c *Call, sets int, kernel func(x, y []ir.Scalar) ir.Scalar) value.Value {
	x := pointsAt(c, 0)
	if sets == 1 {
		return linalg.Symmetric(c.Graph, x.Columns, func(i, j int) ir.Scalar { return kernel(x.Column(i), x.Column(j)) }).Value()
	}
	y := pointsAt(c, 1)
	return linalg.Build(c.Graph, x.Columns, y.Columns, func(i, j int) ir.Scalar {
		c.matchSizes("the length of a point of the first set", x.Rows, "that in the second", y.Rows)
		return kernel(x.Column(i), y.Column(j))
	}).Value()
}

// pointsAt returns an array of reals or of vectors with a column for each point.
func pointsAt(c *Call, i int) linalg.Matrix {
	v := c.Args[i]
	for _, s := range v.Scalars {
		c.Check(s, ir.NotNaN, "a coordinate of a point")
	}
	if v.Base.Rank() == 0 {
		return linalg.Matrix{Rows: 1, Columns: len(v.Scalars), Scalars: v.Scalars}
	}
	return asColumns(v)
}
