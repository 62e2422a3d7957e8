package vm_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/models/stan/internal/autodiff"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/optimize"
	"github.com/manychain/manychain/models/stan/internal/vectorize"
	"github.com/manychain/manychain/models/stan/internal/vm"
)

// builder makes a random density of the kinds that programs have: rows that share parameters, some
// with terms missing, branches, recursions and matrix products. One seed gives one density on any graph.
type builder struct {
	g       *ir.Graph
	rand    *random.Stream
	rows    int
	vectors [][]ir.Scalar
	terms   []ir.Scalar
}

var sine = ir.Function{
	Name: "sin", Value: func(x, _, _ float64) float64 { return math.Sin(x) },
	Partial: func(g *ir.Graph, _ int, args [3]ir.Scalar, _ ir.Scalar) ir.Scalar { return g.Apply(&cosine, args[0]) },
}

var cosine = ir.Function{Name: "cos", Value: func(x, _, _ float64) float64 { return math.Cos(x) }}

// datum is often 0 or 1, which makes a row's shape differ from its neighbours'.
func (b *builder) datum() ir.Scalar {
	if kind := b.rand.IntN(5); kind < 2 {
		return ir.Int(kind)
	}
	return ir.Const(b.rand.Uniform()*2 - 1)
}

func (b *builder) parameter() ir.Scalar { return b.g.Inputs[b.rand.IntN(len(b.g.Inputs))] }

func (b *builder) vector() []ir.Scalar { return b.vectors[b.rand.IntN(len(b.vectors))] }

func (b *builder) addVector(row func(i int) ir.Scalar) {
	b.g.Site++
	vector := make([]ir.Scalar, b.rows)
	for i := range vector {
		vector[i] = row(i)
	}
	b.vectors = append(b.vectors, vector)
}

func (b *builder) addSource() {
	g, shared := b.g, b.parameter()
	switch b.rand.IntN(4) {
	case 0:
		b.addVector(func(int) ir.Scalar { return b.parameter() })
	case 1:
		b.addVector(func(i int) ir.Scalar { return g.Add(g.Inputs[i%len(g.Inputs)], g.Mul(shared, b.datum())) })
	case 2:
		b.addVector(func(int) ir.Scalar { return g.Add(shared, ir.Const(b.rand.Uniform())) })
	default:
		x := g.Inputs[:min(len(g.Inputs), 1+b.rand.IntN(9))]
		matrix := make([]ir.Scalar, b.rows*len(x))
		for i := range matrix {
			matrix[i] = b.datum()
		}
		product := g.MatVec(matrix, b.rows, x)
		b.addVector(func(i int) ir.Scalar { return product[i] })
	}
}

func (b *builder) addOperation() {
	g, x, y, shared, previous := b.g, b.vector(), b.vector(), b.parameter(), ir.Zero
	operations := []func(i int) ir.Scalar{
		func(i int) ir.Scalar { return g.Add(x[i], y[i]) },
		func(i int) ir.Scalar { return g.Sub(b.datum(), x[i]) },
		func(i int) ir.Scalar { return g.Mul(x[i], y[i]) },
		func(i int) ir.Scalar { return g.Mul(x[i], b.datum()) },
		func(i int) ir.Scalar { return g.Add(g.Mul(shared, x[i]), y[b.rand.IntN(b.rows)]) },
		func(i int) ir.Scalar { return g.Div(x[i], g.Shift(1, g.Square(y[i]))) },
		func(i int) ir.Scalar { return g.Log1pExp(x[i]) },
		func(i int) ir.Scalar { return g.InvLogit(x[i]) },
		func(i int) ir.Scalar { return g.LogSumExp(x[i], y[i]) },
		func(i int) ir.Scalar { return g.Apply(&sine, x[i]) },
		func(i int) ir.Scalar { return g.Select(g.Less(ir.Const(0.37), x[i]), g.Log(x[i]), y[i]) },
		func(i int) ir.Scalar { return g.Sum(x[max(0, i-b.rand.IntN(12)) : i+1]...) },
		func(i int) ir.Scalar {
			previous = g.Add(g.Mul(g.InvLogit(shared), previous), x[i])
			return previous
		},
	}
	b.addVector(operations[b.rand.IntN(len(operations))])
}

func (b *builder) addLikelihood() {
	g, x, inverseScale, kind := b.g, b.vector(), b.g.Exp(b.parameter()), b.rand.IntN(3)
	g.Site++
	for _, mean := range x {
		switch kind {
		case 0:
			b.terms = append(b.terms, g.Scale(-0.5, g.Square(g.Mul(g.Sub(b.datum(), mean), inverseScale))))
		case 1:
			b.terms = append(b.terms, g.Neg(g.Log1pExp(g.Scale(float64(2*b.rand.IntN(2)-1), mean))))
		default:
			g.Check(g.Shift(1e12, mean), ir.Positive, "")
			b.terms = append(b.terms, g.Mul(b.datum(), mean))
		}
	}
}

func build(g *ir.Graph, seed, rows int, point []float64) ir.Scalar {
	for _, x := range point {
		g.Input(x)
	}
	b := builder{g: g, rand: random.New(uint64(seed), 0), rows: rows}
	for range 1 + b.rand.IntN(3) {
		b.addSource()
	}
	for range b.rand.IntN(6) {
		b.addOperation()
	}
	for range 1 + b.rand.IntN(3) {
		b.addLikelihood()
	}
	return g.Sum(b.terms...)
}

func compile(seed, rows, dimension int) *vectorize.Plan {
	g := ir.NewSymbolic()
	lean, outputs := optimize.Density(g, build(g, seed, rows, make([]float64, dimension)))
	firstAdjoint := len(lean.Nodes)
	gradient := autodiff.Gradient(lean, outputs[0], lean.Inputs)
	return vectorize.Graph(lean, firstAdjoint, append(gradient, outputs[0]))
}

func compareWithPlain(t *testing.T, seed, rows, dimension int) *vm.Machine {
	t.Helper()
	machine := vm.New(compile(seed, rows, dimension)).NewMachine(t.Context())
	// A second run shows any cell that keeps something from the first.
	for run := range 2 {
		random.New(uint64(seed), 1+run).Normals(machine.Inputs)
		if err := machine.Run(); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
	plain := ir.NewPlain()
	target, want := build(plain, seed, rows, machine.Inputs), make([]float64, dimension)
	new(autodiff.Tape).Gradient(want, plain, target, plain.Inputs)
	want = append(want, plain.Value(target))
	tolerance := 1e-10 * (1 + max(slices.Max(want), -slices.Min(want)))
	for i, got := range machine.Outputs[0] {
		if !(math.Abs(got-want[i]) <= tolerance) {
			t.Fatalf("seed %d, %d rows, %d inputs: output %d is %v, and %v when evaluated plainly", seed, rows, dimension, i, got, want[i])
		}
	}
	return machine
}

func TestCompiledGraphsEqualPlainOnes(t *testing.T) {
	for _, c := range []struct{ rows, dimension, seeds int }{{1, 2, 100}, {3, 3, 300}, {9, 20, 300}, {40, 6, 200}, {150, 70, 60}, {1100, 5, 25}, {1500, 1500, 12}} {
		t.Run(fmt.Sprint(c.rows, " rows"), func(t *testing.T) {
			for seed := range c.seeds {
				compareWithPlain(t, seed, c.rows, c.dimension)
			}
		})
	}
}

type countingLender struct{ out, loans int }

func (l *countingLender) Borrow(most int) int {
	l.out, l.loans = min(most, 3), l.loans+1
	return l.out
}

func (l *countingLender) GiveBack(cores int) { l.out -= cores }

func TestBorrowedCoresGiveTheSameBits(t *testing.T) {
	lender := new(countingLender)
	for seed := range 3 {
		single := compareWithPlain(t, seed, 33_000, 12)
		machine, alone := vm.New(compile(seed, 33_000, 12)).NewMachine(parallel.WithLender(t.Context(), lender)), single.Outputs[0]
		copy(machine.Inputs, single.Inputs)
		if err := machine.Run(); err != nil || !slices.Equal(machine.Outputs[0], alone) {
			t.Errorf("seed %d: with more cores the outputs are %v (%v), and alone %v", seed, machine.Outputs[0], err, alone)
		}
	}
	if lender.loans == 0 || lender.out != 0 {
		t.Errorf("%d loans were made, and %d cores are still out", lender.loans, lender.out)
	}
}

func TestAFailedCheckIsFoundInAnyLane(t *testing.T) {
	for _, rows := range []int{1, 5, 2000, 33_000} {
		g := ir.NewSymbolic()
		for range rows {
			g.Check(g.Shift(1, g.Input(0)), ir.Positive, "")
		}
		machine := vm.New(vectorize.Graph(g, len(g.Nodes))).NewMachine(t.Context())
		for _, lane := range []int{0, rows / 2, rows - 1} {
			machine.Inputs[lane] = -1
			failed := machine.Run()
			machine.Inputs[lane] = 0
			if passed := machine.Run(); failed == nil || passed != nil {
				t.Errorf("%d rows: a bad lane %d gives %v, and then good ones give %v", rows, lane, failed, passed)
			}
		}
	}
}
