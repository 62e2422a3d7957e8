package main

import (
	"github.com/manychain/manychain/internal/numeric/emit"
	"github.com/manychain/manychain/models/stan/internal/kernels"
)

// pass is a handler's way through its vectors: one step of n elements, or a loop of such steps.
type pass struct {
	handler
	n     int
	index emit.Int
	// operands give the elements of A, B and C in a step. Loading them again saves registers.
	operands []func() emit.Vector
	// rare is where a step goes with an element that Go must handle. It is empty until something does.
	rare emit.Label
}

func (h handler) newPass(n int) *pass {
	p := &pass{handler: h, n: n}
	if n >= 8 {
		p.index = h.Number(0)
	}
	return p
}

func (p *pass) loops() bool { return p.index != emit.Int{} }

// vector returns the address of the current step's part of the vector that a field gives.
func (p *pass) vector(field int) emit.Address {
	if p.loops() {
		return p.Pointer(p.cell(field)).Element(p.index)
	}
	return p.cell(field)
}

func (p *pass) loop(step func()) {
	end := p.field(fieldN)
	p.Loop(func(again emit.Label) {
		step()
		p.JumpIfLess(p.index, end, again)
	})
}

func (p *pass) run(step func()) {
	if p.loops() {
		p.loop(func() {
			step()
			p.Advance(p.index, p.n)
		})
	} else {
		step()
	}
	p.next(1)
	if p.rare != "" {
		p.Place(p.rare)
		if !p.loops() {
			p.index = p.Number(0)
		}
		p.stop(p.index)
	}
}

// require leaves the rest of the instruction to Go unless low ≤ x ≤ high.
func (p *pass) require(x, low, high emit.Vector) {
	p.rare = p.NewLabel()
	p.JumpUnlessWithin(x, low, high, p.rare)
}

func (h handler) countOutside(n int) {
	p := h.newPass(n)
	values, low, high := p.vector(fieldA), h.Broadcast(h.cell(fieldB), n), h.Broadcast(h.cell(fieldC), n)
	p.run(func() { p.require(h.Load(values, n), low, high) })
}

// gather loads elements one at a time, which beats the gathering instructions of most processors.
func (h handler) gather(n int) {
	p := h.newPass(n)
	dst, sources := p.vector(fieldDst), h.indices(fieldA)
	var load func(first, n int) emit.Vector
	load = func(first, n int) emit.Vector {
		if n == 1 {
			return h.Load(h.memory.Element(h.LoadInt(sources.At(4*first), 4)), 1)
		}
		return h.Join(load(first, n/2), load(first+n/2, n/2))
	}
	p.run(func() {
		h.storeResult(dst, load(0, n))
		if p.loops() {
			h.Advance(sources, 4*n)
		}
	})
}

// storeResult also leaves a single element in the register where the next handler may look for it.
func (h handler) storeResult(dst emit.Address, v emit.Vector) {
	h.Store(dst, v)
	if v.Len() == 1 {
		h.Set(h.PinnedElement(), h.Copy(v))
	}
}

func (h handler) elementwise(op kernels.Op, marks kernels.Scalars, n int) {
	p := h.newPass(n)
	p.readOperands(op, marks)
	dst, second := p.vector(fieldDst), emit.Address{}
	if op.WritesC() {
		second = p.vector(fieldC)
	}
	p.run(func() {
		if op.WritesC() {
			p.pair(dst, second)
			return
		}
		var x [3]emit.Vector
		for i, load := range p.operands {
			x[i] = load()
		}
		h.storeResult(dst, p.value(op, x[0], x[1], x[2]))
	})
}

func (p *pass) readOperands(op kernels.Op, marks kernels.Scalars) {
	for i := range op.Operands() {
		p.operands = append(p.operands, p.operand(fieldA+4*i, marks>>i&1 != 0))
	}
}

// operand returns what gives an operand's elements in a step.
func (p *pass) operand(field int, marked bool) func() emit.Vector {
	var fixed emit.Vector
	switch {
	case !marked:
		address := p.vector(field)
		return func() emit.Vector { return p.Load(address, p.n) }
	case p.n == 1:
		fixed = p.PinnedElement()
	default:
		fixed = p.Broadcast(p.cell(field), p.n)
	}
	return func() emit.Vector { return fixed }
}

func (p *pass) value(op kernels.Op, a, b, c emit.Vector) emit.Vector {
	unary := map[kernels.Op]func(emit.Vector) emit.Vector{
		kernels.Sqrt: p.Sqrt, kernels.Abs: p.Abs, kernels.Exp: p.exp, kernels.Log: p.log, kernels.Log1p: p.log1p,
		kernels.Expm1: p.expm1, kernels.InvLogit: p.invLogit, kernels.Log1pExp: p.log1pExp,
		kernels.Lgamma: p.lgamma, kernels.Digamma: p.digamma,
	}
	binary := map[kernels.Op]func(_, _ emit.Vector) emit.Vector{
		kernels.Add: p.Add, kernels.Sub: p.Sub, kernels.Mul: p.Mul, kernels.Div: p.Div, kernels.Min: p.Min, kernels.Max: p.Max,
	}
	comparisons := map[kernels.Op]func(_, _ emit.Vector) emit.Mask{
		kernels.Less: p.Less, kernels.LessEqual: p.LessEqual, kernels.Equal: p.Equal,
	}
	switch {
	case unary[op] != nil:
		return unary[op](a)
	case binary[op] != nil:
		return binary[op](a, b)
	case comparisons[op] != nil:
		return p.Keep(comparisons[op](a, b), one)
	case op == kernels.MulNonzero:
		return p.Drop(p.Equal(a, zero), p.Mul(a, b))
	case op == kernels.MulAdd:
		return p.MulAdd(a, b, c)
	case op == kernels.Select:
		return p.Select(p.Equal(a, zero), c, b)
	}
	return a
}
