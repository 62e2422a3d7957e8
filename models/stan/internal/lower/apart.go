package lower

import (
	"slices"
	"strings"
	"sync"

	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/types"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// mayStandApart reports whether a function's only effect is one number. If no symbolic graph can
// hold such a function, it alone is evaluated plainly, and the rest of the program is still compiled.
func mayStandApart(f *types.Func) bool {
	name := f.Decl.Name
	return f.Result.IsScalar() && !strings.HasSuffix(name, "_lp") && !strings.HasSuffix(name, "_rng") && !strings.HasSuffix(name, "_jacobian")
}

// inlineOrCall inlines a user's function, or else makes it a routine.
func (e *Evaluator) inlineOrCall(f *types.Func, args []value.Value) (result value.Value) {
	if e.g.IsPlain() || !mayStandApart(f) || e.frame.isWithin(f) {
		return e.invoke(f, args)
	}
	if e.apart[f] == nil {
		before, when, site := e.progress, e.g.When, e.g.Site
		fault := ir.Catch(func() { result = e.invoke(f, args) })
		if fault == nil {
			return result
		}
		if fault.Kind != ir.NeedsPoint {
			panic(fault)
		}
		// What the attempt has added to the graph is either unused, or a check that holds anyway.
		e.Interpreted = append(e.Interpreted, e.pos)
		e.progress, e.g.When, e.g.Site = before, when, site
		if e.apart == nil {
			e.apart = map[*types.Func]*apart{}
		}
		e.apart[f] = &apart{model: e.model, function: f, latest: make([]value.Value, len(args))}
	}
	return value.NewScalar(e.g, f.Result.Base, e.apart[f].call(e, args))
}

// apart is a function that is evaluated plainly within a compiled program.
type apart struct {
	model    *Model
	function *types.Func
	// latest has the arguments of the latest call, so that calls with the same data share one copy.
	latest []value.Value
	// idle holds evaluators, which all the calls in all the chains share.
	idle sync.Pool
}

func (a *apart) call(e *Evaluator, args []value.Value) ir.Scalar {
	var inputs []ir.Scalar
	for i, arg := range args {
		if !sameValue(arg, a.latest[i]) {
			a.latest[i] = e.clone(arg)
		}
		eachScalar(arg, func(s *ir.Scalar) {
			if !s.IsConst() {
				inputs = append(inputs, *s)
			}
		})
	}
	kept, valuesOnly := slices.Clone(a.latest), e.g.ValuesOnly
	return e.g.Call(ir.Routine{Outputs: 1, New: func() ir.Worker {
		return &apartWorker{apart: a, args: kept, valuesOnly: valuesOnly, gradient: make([]float64, len(inputs))}
	}}, inputs)[0]
}

func sameValue(a, b value.Value) bool {
	return a.Base == b.Base && slices.Equal(a.Dims, b.Dims) && slices.Equal(a.Scalars, b.Scalars) && slices.EqualFunc(a.Fields, b.Fields, sameValue)
}

func eachScalar(v value.Value, visit func(*ir.Scalar)) {
	for i := range v.Scalars {
		visit(&v.Scalars[i])
	}
	for _, field := range v.Fields {
		eachScalar(field, visit)
	}
}

type apartWorker struct {
	*apart
	// args are the call's, in which each node stands for the next input.
	args       []value.Value
	valuesOnly bool
	done       <-chan struct{}
	gradient   []float64
}

// apartEvaluator is an evaluator with its own tape. It is the one that prints, since no compiled code can.
type apartEvaluator struct {
	*Evaluator
	gradient Tape
}

func (w *apartWorker) Watch(done <-chan struct{}) { w.done = done }

func (w *apartWorker) Forward(out, in []float64) error {
	e, _ := w.idle.Get().(*apartEvaluator)
	if e == nil {
		e = &apartEvaluator{w.model.functionEvaluator(ir.NewPlain()), w.model.compiler.NewTape()}
		e.Print = w.model.print
	}
	defer w.idle.Put(e)
	e.g.Reset()
	e.g.Done, e.g.ValuesOnly, e.values = w.done, w.valuesOnly, e.values[:0]
	fault := e.run(func() {
		for _, arg := range w.args {
			e.values = append(e.values, e.withInputs(arg, in))
		}
		result := e.invoke(w.function, e.values).Scalars[0]
		out[0] = e.g.Value(result)
		if !w.valuesOnly {
			e.gradient(w.gradient, e.g, result, e.g.Inputs)
		}
	})
	if fault != nil {
		return fault
	}
	return nil
}

// withInputs returns an argument with the next inputs in place of its nodes.
func (e *Evaluator) withInputs(arg value.Value, in []float64) value.Value {
	if arg.Fields == nil && ir.AllConst(arg.Scalars) {
		return arg
	}
	arg = e.clone(arg)
	eachScalar(arg, func(s *ir.Scalar) {
		if !s.IsConst() {
			*s = e.g.Input(in[len(e.g.Inputs)])
		}
	})
	return arg
}

func (w *apartWorker) Backward(inAdjoint, outAdjoint, _, _ []float64) {
	for i, slope := range w.gradient {
		inAdjoint[i] = outAdjoint[0] * slope
	}
}
