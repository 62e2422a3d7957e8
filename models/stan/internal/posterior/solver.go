package posterior

import (
	"context"

	"github.com/manychain/manychain/models/stan/internal/autodiff"
	"github.com/manychain/manychain/models/stan/internal/builtin"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/lower"
	"github.com/manychain/manychain/models/stan/internal/optimize"
	"github.com/manychain/manychain/models/stan/internal/vectorize"
	"github.com/manychain/manychain/models/stan/internal/vm"
)

// compiler compiles the functions that solvers call.
type compiler struct{}

type body = func(g *ir.Graph, in []ir.Scalar) []ir.Scalar

func (compiler) NewTape() lower.Tape { return new(autodiff.Tape).Gradient }

func (compiler) Gradient(g *ir.Graph, of ir.Scalar, inputs []ir.Scalar) []ir.Scalar {
	return autodiff.Gradient(g, of, inputs)
}

func (compiler) Compile(inputs int, build body) func() builtin.Evaluator {
	var program *vm.Program
	fault := ir.Catch(func() {
		g := ir.NewSymbolic()
		lean, outputs := optimize.Outputs(g, build(g, addInputs(g, make([]float64, inputs))))
		program = vm.New(vectorize.Graph(lean, len(lean.Nodes), outputs))
	})
	if fault != nil {
		return func() builtin.Evaluator { return evaluatePlainly(build) }
	}
	return func() builtin.Evaluator {
		machine, plainly := program.NewMachine(context.Background()), evaluatePlainly(build)
		return func(out, in []float64) error {
			copy(machine.Inputs, in)
			if machine.Run() != nil {
				return plainly(out, in)
			}
			copy(out, machine.Outputs[0])
			return nil
		}
	}
}

func addInputs(g *ir.Graph, values []float64) []ir.Scalar {
	inputs := g.Make(len(values))
	for i, x := range values {
		inputs[i] = g.Input(x)
	}
	return inputs
}

func evaluatePlainly(build body) builtin.Evaluator {
	g := ir.NewPlain()
	return func(out, in []float64) error {
		g.Reset()
		fault := ir.Catch(func() {
			for i, s := range build(g, addInputs(g, in)) {
				out[i] = g.Value(s)
			}
		})
		if fault != nil {
			return fault
		}
		return nil
	}
}
