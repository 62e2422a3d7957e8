package lower

import (
	"runtime"
	"slices"

	"github.com/manychain/manychain/models/stan/internal/builtin"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/types"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// maxDepth is how deeply the user's functions may call each other.
const maxDepth = 5000

// isTooDeep also guards the goroutine's stack, since each call may lie deep within an expression.
func isTooDeep(depth int) bool {
	const lookEvery, mostFrames = 32, 400_000
	return depth >= maxDepth || depth%lookEvery == lookEvery-1 && runtime.Callers(mostFrames, make([]uintptr, 1)) > 0
}

// scalarCall evaluates a call, an operator or a distribution whose result is a scalar.
func (e *Evaluator) scalarCall(node syntax.Node, args ...syntax.Expr) ir.Scalar {
	f := e.info.Callees[node.ID()].Builtin
	allScalar := f != nil && f.Scalar != nil
	for _, arg := range args {
		allScalar = allScalar && e.typeOf(arg).IsScalar()
	}
	if !allScalar {
		return e.call(node, args...).Scalars[0]
	}
	base := len(e.stack)
	for _, arg := range args {
		s := e.scalar(arg)
		e.stack = append(e.stack, s)
	}
	return e.applyScalar(node, f, base)
}

// applyScalar calls a built-in function on the top of the stack, from base on.
func (e *Evaluator) applyScalar(node syntax.Node, f *builtin.Function, base int) ir.Scalar {
	e.at(node)
	e.function = f.Name
	result := f.Scalar(e.g, e.stack[base:])
	e.function, e.stack = "", e.stack[:base]
	return result
}

func (e *Evaluator) call(node syntax.Node, args ...syntax.Expr) value.Value {
	base := len(e.values)
	for _, arg := range args {
		v := e.value(arg)
		e.values = append(e.values, v)
	}
	var passed *types.Func
	if len(args) > 0 && e.typeOf(args[0]).Base == value.Function {
		passed = e.info.Callees[args[0].ID()].User
	}
	result := e.apply(node, e.info.Callees[node.ID()], passed, e.values[base:len(e.values):len(e.values)]...)
	e.values = e.values[:base]
	return result
}

// apply calls a function. passed is the user's function that it takes, if any.
func (e *Evaluator) apply(node syntax.Node, callee *types.Callee, passed *types.Func, args ...value.Value) value.Value {
	e.at(node)
	if callee.User != nil {
		return e.inlineOrCall(callee.User, args)
	}
	call := &e.frame.call
	call.Graph, call.Args, call.Result = e.g, args, callee.Result
	if call.AddJacobian == nil {
		call.AddJacobian = e.addJacobian
	}
	if passed != nil {
		// A solver may keep its call.
		call = &builtin.Call{Graph: e.g, Args: slices.Clone(args), Result: callee.Result, Host: &host{e.model.compiler, e, passed}}
	}
	e.function = callee.Builtin.Name
	result := callee.Builtin.Eval(call)
	e.function = ""
	return result
}

// invoke inlines a user's function.
func (e *Evaluator) invoke(f *types.Func, args []value.Value) value.Value {
	g, caller := e.g, e.frame
	e.tick()
	if isTooDeep(caller.depth) {
		g.Fail("the calls of %s are nested too deeply, at %d; does its recursion ever end?", f.Decl.Name, caller.depth)
	}
	// A recursion that a parameter ends would unroll for ever.
	if g.When != ir.One && caller.isWithin(f) {
		e.needPoint()
	}
	callee := caller.enter(f, g.Site)
	for i, arg := range args {
		arg.Base = f.Params[i].Base
		callee.locals[i].Value = arg
	}
	when, jumps := g.When, e.jumps
	e.frame = callee
	e.statement(f.Decl.Body)
	if g.When != ir.Zero && f.Result.Base != value.Void {
		e.pos = f.Decl.Pos()
		e.failIf(ir.One, f.Decl.Name+" has ended without returning a value")
		if callee.returns == 0 {
			e.needPoint()
		}
	}
	e.frame, g.When, e.jumps = caller, when, jumps
	callee.result.Base = f.Result.Base
	return callee.result
}

// enter returns the frame for a call from this one.
func (f *frame) enter(function *types.Func, site uint16) *frame {
	if f.callee == nil {
		f.callee = &frame{caller: f, depth: f.depth + 1}
	}
	callee := f.callee
	callee.function, callee.site, callee.result, callee.returns = function, site, value.Value{}, 0
	callee.locals = slices.Grow(callee.locals[:0], function.NumSlots)[:function.NumSlots]
	return callee
}

func (f *frame) isWithin(function *types.Func) bool {
	for ; f != nil; f = f.caller {
		if f.function == function {
			return true
		}
	}
	return false
}

// failIf ends the run where the code runs and the condition holds.
func (e *Evaluator) failIf(condition ir.Scalar, message string) {
	if x, known := e.g.Known(condition); known && x == 0 {
		return
	} else if known && e.g.When == ir.One {
		e.g.Fail("%s", message)
	}
	e.MayFail = true
	e.g.RejectIf(condition, message)
}

// Tape fills dst with the derivatives of a scalar in some inputs of a plain graph.
type Tape func(dst []float64, g *ir.Graph, of ir.Scalar, inputs []ir.Scalar)

// Compiler is what the later stages do for this one. It has the parts of [builtin.Host] but Invoke.
type Compiler interface {
	NewTape() Tape
	Gradient(g *ir.Graph, of ir.Scalar, inputs []ir.Scalar) []ir.Scalar
	Compile(inputs int, body func(g *ir.Graph, in []ir.Scalar) []ir.Scalar) func() builtin.Evaluator
}

type host struct {
	Compiler
	outer    *Evaluator
	function *types.Func
}

// Invoke gives another graph an evaluator of its own, since every chain may call it at any time.
func (h *host) Invoke(g *ir.Graph, args ...value.Value) (result value.Value) {
	if e := h.outer; g == e.g {
		name, pos, site := e.function, e.pos, g.Site
		e.function = ""
		result = e.inlineOrCall(h.function, args)
		e.function, e.pos, g.Site = name, pos, site
		return result
	}
	e := h.outer.model.functionEvaluator(g)
	e.LimitIterations(100_000_000)
	if fault := e.run(func() { result = e.invoke(h.function, args) }); fault != nil {
		panic(fault)
	}
	return result
}
