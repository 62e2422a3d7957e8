package linalg

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models/stan/internal/autodiff"
	"github.com/manychain/manychain/models/stan/internal/ir"
)

func normals(seed uint64, n int) []float64 {
	x := make([]float64, n)
	random.New(seed, 0).Normals(x)
	return x
}

// source hands out matrices of inputs, at a seeded point that is moved a step along a direction.
type source struct {
	*ir.Graph
	step      float64
	direction []float64
}

func (s *source) matrix(rows, columns int) Matrix {
	seed := uint64(len(s.Inputs))
	point, direction := normals(2*seed, rows*columns), normals(2*seed+1, rows*columns)
	s.direction = append(s.direction, direction...)
	return Matrix{rows, columns, Each(s.Graph, len(point), func(i int) ir.Scalar { return s.Input(point[i] + s.step*direction[i]) })}
}

func (s *source) constant(rows, columns int) Matrix {
	return Matrix{rows, columns, ir.Consts(normals(1e6, rows*columns))}
}

// dominant makes a square matrix well conditioned.
func (s *source) dominant(m Matrix) Matrix {
	return Build(s.Graph, m.Rows, m.Rows, func(i, j int) ir.Scalar {
		return s.Add(m.At(i, j), s.Select(ir.Bool(i == j), ir.Const(4*math.Sqrt(float64(m.Rows))), ir.Zero))
	})
}

func (s *source) definite(n int) Matrix { return Symmetric(s.Graph, n, s.dominant(s.matrix(n, n)).At) }

func (s *source) dense(m Matrix) *mat.Dense {
	d := mat.NewDense(m.Rows, m.Columns, nil)
	for k, x := range m.Scalars {
		d.Set(k%m.Rows, k/m.Rows, s.Value(x))
	}
	return d
}

func times(factors ...mat.Matrix) *mat.Dense {
	var product mat.Dense
	product.Product(factors...)
	return &product
}

func number(x float64) *mat.Dense { return mat.NewDense(1, 1, []float64{x}) }

// An identity builds a result of size n, and returns two matrices that are equal if that is right.
type identity func(s *source, n int) (result []ir.Scalar, got, want mat.Matrix)

func productIdentity(left, right func(s *source, n int) Matrix) identity {
	return func(s *source, n int) ([]ir.Scalar, mat.Matrix, mat.Matrix) {
		a, b := left(s, n), right(s, n)
		c := Product(s.Graph, a, b)
		return c.Scalars, s.dense(c), times(s.dense(a), s.dense(b))
	}
}

func solveIdentity(solve func(g *ir.Graph, a, b Matrix) Matrix, meant func(s *source, a Matrix) mat.Matrix, left, right func(s *source, n int) Matrix) identity {
	return func(s *source, n int) ([]ir.Scalar, mat.Matrix, mat.Matrix) {
		a, b := s.dominant(left(s, n)), right(s, n)
		x := solve(s.Graph, a, b)
		return x.Scalars, times(meant(s, a), s.dense(x)), s.dense(b)
	}
}

func square(s *source, n int) Matrix      { return s.matrix(n, n) }
func lower(s *source, n int) Matrix       { return s.matrix(n, n).Lower(s.Graph) }
func column(s *source, n int) Matrix      { return s.matrix(n, 1) }
func row(s *source, n int) Matrix         { return s.matrix(1, n) }
func wide(s *source, n int) Matrix        { return s.matrix(n, n+3) }
func tall(s *source, n int) Matrix        { return s.matrix(n+3, n) }
func fixedSquare(s *source, n int) Matrix { return s.constant(n, n) }
func fixedTall(s *source, n int) Matrix   { return s.constant(n+3, n) }

func itself(s *source, a Matrix) mat.Matrix     { return s.dense(a) }
func lowerPart(s *source, a Matrix) mat.Matrix  { return s.dense(a.Lower(s.Graph)) }
func lowerPartT(s *source, a Matrix) mat.Matrix { return lowerPart(s, a).T() }

func qrIdentity(shape func(s *source, n int) Matrix, full bool) identity {
	return func(s *source, n int) ([]ir.Scalar, mat.Matrix, mat.Matrix) {
		a := shape(s, n)
		count := min(a.Rows, a.Columns)
		if full {
			count = a.Rows
		}
		q, r := QR(s.Graph, a, count)
		// The product is right only if Q is orthonormal, and R triangular with a positive diagonal.
		triangle := r.T(s.Graph).Lower(s.Graph)
		for i, x := range r.Diagonal(s.Graph) {
			triangle.Set(i, i, s.Abs(x))
		}
		return slices.Concat(q.Scalars, r.Scalars), times(s.dense(q), s.dense(q).T(), s.dense(q), s.dense(triangle).T()), s.dense(a)
	}
}

func svdIdentity(shape func(s *source, n int) Matrix) identity {
	return func(s *source, n int) ([]ir.Scalar, mat.Matrix, mat.Matrix) {
		a := shape(s, n)
		u, values, v := SVD(s.Graph, a)
		signless := Map(s.Graph, slices.Concat(u.Scalars, values, v.Scalars), s.Square)
		return signless, times(s.dense(u), s.dense(DiagonalMatrix(s.Graph, values)), s.dense(v).T()), s.dense(a)
	}
}

var identities = map[string]identity{
	"product":              productIdentity(tall, wide),
	"triangle by vector":   productIdentity(lower, column),
	"row by triangle":      productIdentity(row, lower),
	"constant by matrix":   productIdentity(fixedTall, wide),
	"matrix by constant":   productIdentity(tall, fixedSquare),
	"solve":                solveIdentity(Solve, itself, square, wide),
	"solve by constant":    solveIdentity(Solve, itself, fixedSquare, column),
	"lower solve":          solveIdentity(SolveLower, lowerPart, square, wide),
	"lower solve vector":   solveIdentity(SolveLower, lowerPart, fixedSquare, column),
	"lower solve triangle": solveIdentity(SolveLower, lowerPart, square, lower),
	"upper solve":          solveIdentity(SolveLowerTransposed, lowerPartT, square, fixedSquare),
	"upper solve vector":   solveIdentity(SolveLowerTransposed, lowerPartT, square, column),
	"thin qr":              qrIdentity(tall, false),
	"full qr":              qrIdentity(tall, true),
	"wide qr":              qrIdentity(wide, false),
	"constant thin qr":     qrIdentity(fixedTall, false),
	"constant full qr":     qrIdentity(fixedTall, true),
	"constant wide qr":     qrIdentity(func(s *source, n int) Matrix { return s.constant(n, n+2) }, true),
	"tall svd":             svdIdentity(tall),
	"wide svd":             svdIdentity(wide),
	"own transpose": func(s *source, n int) ([]ir.Scalar, mat.Matrix, mat.Matrix) {
		a := wide(s, n)
		c := Product(s.Graph, a, a.T(s.Graph))
		return c.Scalars, s.dense(c), times(s.dense(a), s.dense(a).T())
	},
	"cholesky": func(s *source, n int) ([]ir.Scalar, mat.Matrix, mat.Matrix) {
		a := s.definite(n)
		l := Cholesky(s.Graph, a, Named("a"))
		return l.Scalars, times(lowerPart(s, l), s.dense(l).T()), s.dense(a)
	},
	"inverse by factor": func(s *source, n int) ([]ir.Scalar, mat.Matrix, mat.Matrix) {
		a := s.definite(n)
		inverse := InverseByFactor(s.Graph, Cholesky(s.Graph, a, Named("a")))
		return inverse.Scalars, times(s.dense(inverse), s.dense(a)), s.dense(Identity(s.Graph, n))
	},
	"pseudo-inverse": func(s *source, n int) ([]ir.Scalar, mat.Matrix, mat.Matrix) {
		a := wide(s, n)
		inverse := PseudoInverse(s.Graph, a)
		return inverse.Scalars, times(s.dense(inverse), s.dense(a), s.dense(a).T()), s.dense(a).T()
	},
	"eigen": func(s *source, n int) ([]ir.Scalar, mat.Matrix, mat.Matrix) {
		a := s.definite(n)
		vectors, values := EigenSymmetric(s.Graph, a)
		signless := Map(s.Graph, slices.Concat(vectors.Scalars, values), s.Square)
		return signless, times(s.dense(vectors), s.dense(DiagonalMatrix(s.Graph, values)), s.dense(vectors).T()), s.dense(a)
	},
	"determinant": func(s *source, n int) ([]ir.Scalar, mat.Matrix, mat.Matrix) {
		a := square(s, n)
		d := Determinant(s.Graph, a)
		return []ir.Scalar{d}, number(s.Value(d)), number(mat.Det(s.dense(a)))
	},
	"log determinant": func(s *source, n int) ([]ir.Scalar, mat.Matrix, mat.Matrix) {
		a := square(s, n)
		d := LogDeterminant(s.Graph, a)
		return []ir.Scalar{d}, number(s.Value(d)), number(math.Log(math.Abs(mat.Det(s.dense(a)))))
	},
	"exponential": func(s *source, n int) ([]ir.Scalar, mat.Matrix, mat.Matrix) {
		a := square(s, n)
		var want mat.Dense
		want.Exp(s.dense(a))
		e := Exponential(s.Graph, a)
		return e.Scalars, s.dense(e), &want
	},
	"power": func(s *source, n int) ([]ir.Scalar, mat.Matrix, mat.Matrix) {
		a := square(s, n)
		var want mat.Dense
		want.Pow(s.dense(a), 5)
		power := Power(s.Graph, a, 5)
		return power.Scalars, s.dense(power), &want
	},
}

// sizes reach single operations, routines within one panel, and routines of several.
var sizes = []int{1, 2, 3, 5, 11, 16, 37}

func TestResultsMeetTheirDefinitions(t *testing.T) {
	for name, build := range identities {
		for _, n := range sizes {
			if _, got, want := build(&source{Graph: ir.NewPlain()}, n); !mat.EqualApprox(got, want, 1e-9) {
				t.Errorf("%s is wrong at size %d", name, n)
			}
		}
	}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	const step = 1e-6
	for name, build := range identities {
		for _, n := range sizes {
			at := func(step float64) (*source, ir.Scalar) {
				s := &source{Graph: ir.NewPlain(), step: step}
				result, _, _ := build(s, n)
				return s, s.Dot(result, ir.Consts(normals(7e6, len(result))))
			}
			ahead, high := at(step)
			behind, low := at(-step)
			s, total := at(0)
			gradient := make([]float64, len(s.Inputs))
			new(autodiff.Tape).Gradient(gradient, s.Graph, total, s.Inputs)
			got, want := floats.Dot(gradient, s.direction), (ahead.Value(high)-behind.Value(low))/(2*step)
			if !(math.Abs(got-want) <= 1e-6*(1+math.Abs(want))) {
				t.Errorf("%s at size %d: the slope is %v, but a difference gives %v", name, n, got, want)
			}
		}
	}
}

// A compiled program reuses its workers, and goes on past a failed check with whatever numbers it has.
func TestWorkersAreReusableAndAllocateNothing(t *testing.T) {
	for name, build := range identities {
		s := &source{Graph: ir.NewPlain()}
		build(s, 3)
		build(s, 19)
		for _, call := range s.Calls {
			in := ir.Floats(Map(s.Graph, call.In, func(x ir.Scalar) ir.Scalar { return ir.Const(s.Value(x)) }))
			out, outAdjoint, inAdjoint := make([]float64, call.Routine.Outputs), normals(1, call.Routine.Outputs), make([]float64, len(in))
			run := func(in []float64) {
				if call.Worker.Forward(out, in) == nil {
					call.Worker.Backward(inAdjoint, outAdjoint, in, out)
				}
			}
			run(in)
			want := slices.Concat(out, inAdjoint)
			for _, bad := range []float64{math.NaN(), math.Inf(1), 0, 1e300} {
				run(slices.Repeat([]float64{bad}, len(in)))
			}
			if allocations := testing.AllocsPerRun(2, func() { run(in) }); allocations > 0 {
				t.Errorf("%s allocates %v times", name, allocations)
			}
			if !slices.Equal(slices.Concat(out, inAdjoint), want) {
				t.Errorf("%s gives other results after bad inputs", name)
			}
		}
	}
}

func TestAFactorInALoopIsFoundOnce(t *testing.T) {
	s := &source{Graph: ir.NewSymbolic()}
	a := s.definite(8)
	for range 3 {
		Cholesky(s.Graph, a, Named("a"))
	}
	if len(s.Calls) != 1 || len(s.Checks) != 0 {
		t.Errorf("there are %d calls and %d checks, want 1 and 0", len(s.Calls), len(s.Checks))
	}
}

func TestAScaledConstantIsFactorisedOnce(t *testing.T) {
	g := ir.NewSymbolic()
	constant := Build(g, 6, 6, func(i, j int) ir.Scalar { return ir.Int(min(i, j) + 1) })
	scale := g.Input(0)
	factor, root, found := scaledConstant(g, Cholesky(g, constant.times(g, scale), Named("a")))
	want := Build(g, 6, 6, func(i, j int) ir.Scalar { return ir.Bool(i >= j) })
	if !found || root != g.Sqrt(scale) || !mat.EqualApprox(mat.NewVecDense(36, ir.Floats(factor.Scalars)), mat.NewVecDense(36, ir.Floats(want.Scalars)), 1e-14) {
		t.Errorf("the factor is %v times node %d", ir.Floats(factor.Scalars), root.ID())
	}
	if len(g.Calls) != 0 || len(g.Checks) != 1 {
		t.Errorf("there are %d calls and %d checks, want only the check of the scale", len(g.Calls), len(g.Checks))
	}
}

func TestADataMatrixStaysWhole(t *testing.T) {
	s := &source{Graph: ir.NewSymbolic()}
	Product(s.Graph, s.constant(30, 3), s.matrix(3, 2))
	Product(s.Graph, s.matrix(1, 3), s.constant(3, 30))
	if len(s.Calls) != 3 || slices.ContainsFunc(s.Calls, func(c ir.Call) bool { return c.Matrix == nil }) {
		t.Errorf("the products became %d calls, want 3 that hold their matrices", len(s.Calls))
	}
}

func BenchmarkWorkers(b *testing.B) {
	for _, name := range []string{"cholesky", "eigen", "triangle by vector", "lower solve vector", "exponential"} {
		for _, n := range []int{5, 11, 30, 200} {
			s := &source{Graph: ir.NewPlain()}
			identities[name](s, n)
			for _, call := range s.Calls {
				in := ir.Floats(Map(s.Graph, call.In, func(x ir.Scalar) ir.Scalar { return ir.Const(s.Value(x)) }))
				out, outAdjoint, inAdjoint := make([]float64, call.Routine.Outputs), normals(1, call.Routine.Outputs), make([]float64, len(in))
				b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
					for b.Loop() {
						if err := call.Worker.Forward(out, in); err != nil {
							b.Fatal(err)
						}
						call.Worker.Backward(inAdjoint, outAdjoint, in, out)
					}
				})
			}
		}
	}
}
