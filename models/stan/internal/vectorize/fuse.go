package vectorize

import (
	"slices"

	"github.com/manychain/manychain/internal/machine/hugepage"
	"github.com/manychain/manychain/models/stan/internal/kernels"
)

// pendingProduct is a multiplication, with the instructions that could each do a piece of it themselves.
type pendingProduct struct {
	*kernels.Instruction
	adders []adder
	lanes  int32 // that the adders cover
}

// adder is an instruction that adds up cells, from the given one on.
type adder struct {
	*kernels.Instruction
	from int32
}

// fuse folds each product that is only ever added up into the instructions that add it.
func fuse(p *Plan) {
	reads, makers := p.countReads(), hugepage.Slice[int32](p.Size)
	products := []*pendingProduct{nil}
	for s := range p.Steps {
		code := p.Steps[s].Instructions
		for i := range code {
			in := &code[i]
			for _, from := range addedCells(in) {
				if product := products[makers[from]]; product != nil && product.offer(adder{in, from}) {
					break
				}
			}
			if cells := written(in); in.Op == kernels.Mul && slices.Max(reads[cells.From:][:cells.N]) == 1 {
				for cell := range cells.N {
					makers[cells.From+cell] = int32(len(products))
				}
				products = append(products, &pendingProduct{Instruction: in})
			}
		}
	}
	for _, product := range products[1:] {
		if product.lanes == product.N {
			product.fold()
		}
	}
	for s, step := range p.Steps {
		p.Steps[s].Instructions = slices.DeleteFunc(step.Instructions, func(in kernels.Instruction) bool { return in.N == 0 })
	}
}

// addedCells returns the first cells of the vectors that an instruction adds.
func addedCells(in *kernels.Instruction) []int32 {
	switch {
	case in.Op == kernels.Sum, in.Op == kernels.Add && in.Scalars == kernels.ScalarB:
		return []int32{in.A}
	case in.Op == kernels.Add && in.Scalars == kernels.ScalarA:
		return []int32{in.B}
	case in.Op == kernels.Add && in.Scalars == 0:
		return []int32{in.B, in.A}
	}
	return nil
}

func (p *pendingProduct) offer(a adder) (taken bool) {
	if a.from+a.N > p.Dst+p.N || a.Op == kernels.Sum && p.Scalars != 0 {
		return false
	}
	p.adders, p.lanes = append(p.adders, a), p.lanes+a.N
	return true
}

func (p *pendingProduct) fold() {
	for _, a := range p.adders {
		fused := kernels.Instruction{Op: kernels.Dot, Scalars: p.Scalars, N: a.N, Dst: a.Dst, A: p.A, B: p.B, C: a.C}
		if p.Scalars&kernels.ScalarA == 0 {
			fused.A += a.from - p.Dst
		}
		if p.Scalars&kernels.ScalarB == 0 {
			fused.B += a.from - p.Dst
		}
		if a.Op == kernels.Add {
			fused.Op, fused.C = kernels.MulAdd, a.A
			if a.A == a.from && a.Scalars != kernels.ScalarA {
				fused.C = a.B
			}
			if a.Scalars != 0 {
				fused.Scalars |= kernels.ScalarC
			}
		}
		*a.Instruction = fused
	}
	p.N = 0
}
