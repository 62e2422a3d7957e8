package builtin

import (
	"math"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var _ = section(defineMultivariateNormals)

// scatter is a covariance or scale matrix, held as the Cholesky factor of it or of its inverse.
type scatter struct {
	factor    linalg.Matrix
	precision bool
}

// whiten makes the columns of a matrix uncorrelated, with variances of 1.
func (s scatter) whiten(g *ir.Graph, m linalg.Matrix) linalg.Matrix {
	if s.precision {
		return linalg.Product(g, s.factor.T(g), m)
	}
	return linalg.SolveLower(g, s.factor, m)
}

// halfLogDeterminant is that of the covariance.
func (s scatter) halfLogDeterminant(g *ir.Graph) ir.Scalar {
	if s.precision {
		return g.Neg(linalg.LogDiagonal(g, s.factor))
	}
	return linalg.LogDiagonal(g, s.factor)
}

// normalDensity is that of count vectors, given the sum of squares of their whitened residuals.
func (s scatter) normalDensity(g *ir.Graph, squares ir.Scalar, count int) ir.Scalar {
	return g.Linear(-0.5*float64(count*s.factor.Rows)*logTwoPi, []ir.Term{
		{Weight: -0.5, Of: squares}, {Weight: -float64(count), Of: s.halfLogDeterminant(g)},
	})
}

// scatterReader finds a scatter in the argument numbered i.
type scatterReader func(c *Call, i int) scatter

func readCovariance(c *Call, i int) scatter {
	return scatter{factor: c.factorAt(i, "the covariance matrix")}
}
func readScale(c *Call, i int) scatter { return scatter{factor: c.factorAt(i, "the scale matrix")} }
func readFactor(c *Call, i int) scatter {
	return scatter{factor: c.givenFactorAt(i, "the Cholesky factor")}
}
func readPrecision(c *Call, i int) scatter {
	return scatter{c.factorAt(i, "the precision matrix"), true}
}

func defineMultivariateNormals() {
	for name, read := range map[string]scatterReader{"multi_normal": readCovariance, "multi_normal_cholesky": readFactor, "multi_normal_prec": readPrecision} {
		defineJoint(name+"_lpdf", "(vectors, vectors, matrix) real", func(c *Call) ir.Scalar { return multiNormalDensity(c, read) })
		defineWhole(name+"_rng", forTypes(vectorTypes, "(@, matrix) vector; (array[] @, matrix) array[] vector"), func(c *Call) value.Value {
			return drawVectors(c, c.Args[0], read(c, 1), func() ir.Scalar { return ir.One })
		})
	}
	for name, read := range map[string]scatterReader{"multi_student_t": readScale, "multi_student_t_cholesky": readFactor} {
		defineJoint(name+"_lpdf", "(vectors, real, vectors, matrix) real", func(c *Call) ir.Scalar { return multiStudentDensity(c, read) })
		defineWhole(name+"_rng", forTypes(vectorTypes, "(real, @, matrix) vector; (real, array[] @, matrix) array[] vector"), func(c *Call) value.Value {
			nu := c.scalarAt(0)
			c.Check(nu, ir.PositiveFinite, "the degrees of freedom")
			return drawVectors(c, c.Args[1], read(c, 2), func() ir.Scalar { return c.Sqrt(c.Div(nu, drawFrom(c.Graph, "chi_square", nu))) })
		})
	}
	for name, read := range map[string]scatterReader{"multi_gp": readCovariance, "multi_gp_cholesky": readFactor} {
		defineJoint(name+"_lpdf", "(matrix, matrix, vector) real", func(c *Call) ir.Scalar { return multiGPDensity(c, read(c, 1)) })
	}
}

// checkLocations checks the vectors at which a distribution is centred against its scatter.
func checkLocations(c *Call, locations value.Value, s scatter) {
	if columns := asColumns(locations); columns.Columns > 0 {
		c.matchSizes("the length of the location", columns.Rows, "the size of the matrix", s.factor.Rows)
	}
	checkVectors(c, locations, ir.Finite, "the location")
}

// residualColumns returns each variate less its location.
func residualColumns(c *Call, variates, locations value.Value, count int) linalg.Matrix {
	residuals := linalg.New(c.Graph, asColumns(variates).Rows, count)
	for j := range count {
		y, mu := vectorNumbered(variates, j), vectorNumbered(locations, j)
		for i := range y {
			residuals.Set(i, j, c.Sub(y[i], mu[i]))
		}
	}
	return residuals
}

// sufficientColumns stands in for the residuals of many constant vectors from one location: its few
// columns have the same sums of squares and products. The vectors are centred first, to keep their digits.
func sufficientColumns(g *ir.Graph, variates linalg.Matrix, location []ir.Scalar) linalg.Matrix {
	size := variates.Rows
	centered, columns := linalg.New(g, variates.Columns, size), linalg.New(g, size, size+1)
	for i := range size {
		row := variates.Row(g, i)
		copy(centered.Column(i), linalg.Centered(g, row))
		columns.Set(i, size, g.Scale(math.Sqrt(float64(len(row))), g.Sub(linalg.Mean(g, row), location[i])))
	}
	_, r := linalg.QR(g, centered, size)
	copy(columns.Scalars, r.T(g).Scalars)
	return columns
}

func multiNormalDensity(c *Call, read scatterReader) ir.Scalar {
	variates, locations := c.Args[0], c.Args[1]
	count := pairedVectors(c, variates, locations, "the location")
	if count == 0 {
		return ir.Zero
	}
	s := read(c, 2)
	checkLocations(c, locations, s)
	checkVectors(c, variates, ir.NotNaN, "the variate")
	var residuals linalg.Matrix
	if !c.IsPlain() && locations.Arrays() == 0 && count > s.factor.Rows+1 && allFiniteConstants(variates.Scalars) {
		residuals = sufficientColumns(c.Graph, asColumns(variates), locations.Scalars)
	} else {
		residuals = residualColumns(c, variates, locations, count)
	}
	return s.normalDensity(c.Graph, linalg.SumOfSquares(c.Graph, s.whiten(c.Graph, residuals).Scalars), count)
}

func allFiniteConstants(x []ir.Scalar) bool {
	for _, s := range x {
		if !s.IsConst() || !ir.Finite.Holds(s.Float()) {
			return false
		}
	}
	return true
}

func multiStudentDensity(c *Call, read scatterReader) ir.Scalar {
	variates, nu, locations := c.Args[0], c.scalarAt(1), c.Args[2]
	c.Check(nu, ir.PositiveFinite, "the degrees of freedom")
	count := pairedVectors(c, variates, locations, "the location")
	if count == 0 {
		return ir.Zero
	}
	s := read(c, 3)
	checkLocations(c, locations, s)
	checkVectors(c, variates, ir.NotNaN, "the variate")
	white := s.whiten(c.Graph, residualColumns(c, variates, locations, count))
	tails := linalg.Each(c.Graph, count, func(j int) ir.Scalar { return c.Log1p(c.Mul(linalg.SumOfSquares(c.Graph, white.Column(j)), c.Inv(nu))) })
	half, halfNu := float64(white.Rows)/2, c.Scale(0.5, nu)
	peak := c.Sub(logRising(c.Graph, halfNu, ir.Const(half)), c.Add(c.Scale(half, c.Log(c.Scale(math.Pi, nu))), s.halfLogDeterminant(c.Graph)))
	return c.Sub(c.Scale(float64(count), peak), c.Mul(c.Shift(half, halfNu), c.Sum(tails...)))
}

// multiGPDensity takes each row of the variate as normal, with the covariance divided by its weight.
func multiGPDensity(c *Call, s scatter) ir.Scalar {
	y, weights := c.matrixAt(0), c.Args[2].Scalars
	c.matchSizes("the number of rows of the variate", y.Rows, "the number of weights", len(weights))
	c.matchSizes("the number of columns of the variate", y.Columns, "the size of the kernel matrix", s.factor.Rows)
	linalg.CheckEntries(c.Graph, y, ir.Finite, linalg.Named("the variate"))
	linalg.CheckElements(c.Graph, weights, ir.PositiveFinite, linalg.Named("the weights"))
	white := s.whiten(c.Graph, y.T(c.Graph))
	squares := c.Dot(weights, columnDots(c, white, white).Scalars)
	return c.Add(s.normalDensity(c.Graph, squares, y.Rows), c.Scale(0.5*float64(y.Columns), linalg.SumOfLogs(c.Graph, weights)))
}

// drawVectors draws a normal vector for each location, and stretches it by a factor of its own.
func drawVectors(c *Call, locations value.Value, s scatter, stretch func() ir.Scalar) value.Value {
	checkLocations(c, locations, s)
	centers := asColumns(locations)
	noise := linalg.New(c.Graph, s.factor.Rows, centers.Columns)
	for j := range noise.Columns {
		normals := linalg.Each(c.Graph, noise.Rows, func(int) ir.Scalar { return drawFrom(c.Graph, "std_normal") })
		copy(noise.Column(j), linalg.Scaled(c.Graph, normals, stretch()))
	}
	if s.precision {
		noise = linalg.SolveLowerTransposed(c.Graph, s.factor, noise)
	} else {
		noise = linalg.Product(c.Graph, s.factor, noise)
	}
	return value.Value{Base: value.Vector, Dims: locations.Dims, Scalars: linalg.Add(c.Graph, centers, noise).Scalars}
}
