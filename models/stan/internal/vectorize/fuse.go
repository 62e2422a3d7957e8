package vectorize

import (
	"slices"

	"github.com/manychain/manychain/models/stan/internal/kernels"
)

// fuse folds each product that is only ever added up into the instruction that adds it.
func fuse(p *Plan) {
	reads := p.countReads()
	for s := range p.Steps {
		code := p.Steps[s].Instructions
		products := map[Span]*kernels.Instruction{}
		take := func(span Span) (product kernels.Instruction, found bool) {
			source := products[span]
			if source == nil || slices.Max(reads[span.From:][:span.N]) > 1 {
				return product, false
			}
			product, source.N = *source, 0
			return product, true
		}
		for i := range code {
			in := &code[i]
			switch in.Op {
			case kernels.Sum:
				fuseSum(in, products[Span{in.A, in.N}], take)
			case kernels.Add:
				fuseAdd(in, take)
			case kernels.Mul:
				products[Span{in.Dst, in.N}] = in
			}
		}
		p.Steps[s].Instructions = slices.DeleteFunc(code, func(in kernels.Instruction) bool { return in.N == 0 })
	}
}

type taker func(Span) (kernels.Instruction, bool)

func fuseSum(in, source *kernels.Instruction, take taker) {
	if source == nil || source.Scalars != 0 {
		return
	}
	if product, found := take(Span{in.A, in.N}); found {
		in.Op, in.A, in.B = kernels.Dot, product.A, product.B
	}
}

func fuseAdd(in *kernels.Instruction, take taker) {
	for _, side := range []struct {
		product, addend int32
		mark, other     kernels.Scalars
	}{{in.B, in.A, kernels.ScalarB, kernels.ScalarA}, {in.A, in.B, kernels.ScalarA, kernels.ScalarB}} {
		if in.Scalars&side.mark != 0 {
			continue
		}
		if product, found := take(Span{side.product, in.N}); found {
			if in.Scalars&side.other != 0 {
				product.Scalars |= kernels.ScalarC
			}
			product.Op, product.Dst, product.C = kernels.MulAdd, in.Dst, side.addend
			*in = product
			return
		}
	}
}
