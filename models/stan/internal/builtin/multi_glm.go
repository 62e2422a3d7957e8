package builtin

import (
	"slices"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/linalg"
	"github.com/manychain/manychain/models/stan/internal/value"
)

var _ = section(defineGLMs)

// designTypes are those of a design matrix. A row vector is one row that all the observations share.
const designTypes = "matrix|row_vector"

func defineGLMs() {
	defineGLM("normal_id_glm_lpdf", "normal_lpdf", 1, "(reals, @, real, vector, reals) real; (reals, @, vector, vector, reals) real")
	defineGLM("bernoulli_logit_glm_lpmf", "bernoulli_logit_lpmf", 1, "(ints, @, real, vector) real; (ints, @, vector, vector) real")
	defineGLM("binomial_logit_glm_lpmf", "binomial_logit_lpmf", 2, "(ints, ints, @, real, vector) real; (ints, ints, @, vector, vector) real")
	defineGLM("poisson_log_glm_lpmf", "poisson_log_lpmf", 1, "(ints, @, real, vector) real; (ints, @, vector, vector) real")
	defineGLM("neg_binomial_2_log_glm_lpmf", "neg_binomial_2_log_lpmf", 1, "(ints, @, real, vector, reals) real; (ints, @, vector, vector, reals) real")
	defineGLM("bernoulli_logit_glm_rng", "bernoulli_logit_rng", 0, "(@, vector, vector) array[] int")
	defineWhole("ordered_logistic_glm_lpmf", forTypes(designTypes, "(ints, @, vector, vector) real"), func(c *Call) value.Value {
		location := linearPredictor(c, c.Args[1], value.NewScalar(c.Graph, value.Real, ir.Zero), c.Args[2])
		return callNamed(c.Graph, "ordered_logistic_lpmf", c.Args[0], location, c.Args[3])
	})
	defineJoint("categorical_logit_glm_lpmf", forTypes(designTypes, "(ints, @, vector, matrix) real"), categoricalGLM)
}

// defineGLM defines a function as another, whose argument numbered design is replaced by three: the
// design matrix, the intercept and the coefficients.
func defineGLM(name, plain string, design int, signatures string) {
	defineWhole(name, forTypes(designTypes, signatures), func(c *Call) value.Value {
		predictor := linearPredictor(c, c.Args[design], c.Args[design+1], c.Args[design+2])
		if design > 0 && !c.Args[0].IsScalar() && c.Args[design].Base == value.Matrix {
			c.matchSizes("the number of observations", len(c.Args[0].Scalars), "the number of rows of the design matrix", len(predictor.Scalars))
		}
		return callNamed(c.Graph, plain, slices.Concat(c.Args[:design], []value.Value{predictor}, c.Args[design+3:])...)
	})
}

func designProduct(c *Call, design, coefficients value.Value) linalg.Matrix {
	x, beta := linalg.Of(design), linalg.Of(coefficients)
	c.matchSizes("the number of columns of the design matrix", x.Columns, "the number of coefficients", beta.Rows)
	linalg.CheckEntries(c.Graph, x, ir.Finite, linalg.Named("the design matrix"))
	return linalg.Product(c.Graph, x, beta)
}

func linearPredictor(c *Call, design, intercept, coefficients value.Value) value.Value {
	product := designProduct(c, design, coefficients).Scalars
	switch {
	case design.Base == value.RowVector:
		intercept.Base = max(intercept.Base, value.Real)
		intercept.Scalars = linalg.Map(c.Graph, intercept.Scalars, func(s ir.Scalar) ir.Scalar { return c.Add(product[0], s) })
		return intercept
	case !intercept.IsScalar():
		c.matchSizes("the number of intercepts", len(intercept.Scalars), "the number of rows of the design matrix", len(product))
	}
	return value.NewVector(linalg.Each(c.Graph, len(product), func(i int) ir.Scalar { return c.Add(product[i], intercept.Broadcast(i)) }))
}

func categoricalGLM(c *Call) ir.Scalar {
	outcomes, intercepts := c.Args[0], c.boundedAt(2, ir.Finite, "the vector of intercepts")
	product := designProduct(c, c.Args[1], c.Args[3])
	c.matchSizes("the number of intercepts", len(intercepts), "the number of columns of coefficients", product.Columns)
	logOdds := func(i int) []ir.Scalar { return linalg.Zip(c.Graph, product.Row(c.Graph, i), intercepts, c.Add) }
	if c.Args[1].Base == value.RowVector {
		return categoricalLogit(c.Graph, outcomes.Scalars, logOdds(0))
	}
	if !outcomes.IsScalar() {
		c.matchSizes("the number of observations", len(outcomes.Scalars), "the number of rows of the design matrix", product.Rows)
	}
	return c.Sum(linalg.Each(c.Graph, product.Rows, func(i int) ir.Scalar {
		return categoricalLogit(c.Graph, []ir.Scalar{outcomes.Broadcast(i)}, logOdds(i))
	})...)
}
