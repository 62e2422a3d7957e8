package vectorize

import "github.com/manychain/manychain/models/stan/internal/kernels"

// eachRead visits the cells that an instruction reads.
func (p *Plan) eachRead(in *kernels.Instruction, visit func(Span)) {
	operands := [3]int32{in.A, in.B, in.C}
	for i, from := range operands[:in.Op.Operands()] {
		if in.Scalars>>i&1 != 0 {
			visit(Span{from, 1})
		} else {
			visit(Span{from, in.N})
		}
	}
	switch in.Op {
	case kernels.Gather:
		for _, cell := range p.Indices[in.A:][:in.N] {
			visit(Span{cell, 1})
		}
	case kernels.SegmentSums:
		for _, cell := range p.Indices[in.A:][p.Indices[in.B]:p.Indices[in.B+in.N]] {
			visit(Span{cell, 1})
		}
	case kernels.CountOutside:
		visit(Span{in.A, in.N})
	case kernels.Dot:
		visit(Span{in.B, in.N})
		fallthrough
	case kernels.Sum:
		visit(Span{in.A, in.N})
		visit(Span{in.C, 1})
	case kernels.MatVec, kernels.MatTVec:
		vector := Span{in.B, in.Columns}
		if in.Op == kernels.MatTVec {
			vector.N = in.N
		}
		visit(vector)
		if in.C != kernels.None {
			visit(Span{in.C, written(in).N})
		}
	}
}

// written returns the cells of an instruction's first result.
func written(in *kernels.Instruction) Span {
	switch in.Op {
	case kernels.Sum, kernels.Dot, kernels.CountOutside:
		return Span{in.Dst, 1}
	case kernels.MatTVec:
		return Span{in.Dst, in.Columns}
	}
	return Span{in.Dst, in.N}
}

func isReduction(op kernels.Op) bool {
	return op == kernels.Sum || op == kernels.Dot || op == kernels.CountOutside || op == kernels.MatTVec
}

func eachWritten(in *kernels.Instruction, visit func(Span)) {
	visit(written(in))
	if in.Op.WritesC() {
		visit(Span{in.C, in.N})
	}
}

// eachAccess visits all that the plan and its caller read and write. It may leave out constants.
func (p *Plan) eachAccess(read, write func(Span)) {
	write(Span{0, int32(p.Inputs)})
	for _, step := range p.Steps {
		for i := range step.Instructions {
			p.eachRead(&step.Instructions[i], read)
			eachWritten(&step.Instructions[i], write)
		}
		if a := step.Action; a != nil {
			write(a.Out)
			read(Span{a.When, 1})
			for _, span := range a.In {
				read(span)
			}
		}
	}
	for _, span := range p.Outputs {
		read(span)
	}
}

// countReads returns how often each cell is read, up to 255.
func (p *Plan) countReads() []uint8 {
	reads := make([]uint8, p.Size)
	p.eachAccess(func(span Span) {
		for i, count := range reads[span.From:][:span.N] {
			reads[int(span.From)+i] = min(count, 254) + 1
		}
	}, func(Span) {})
	return reads
}
