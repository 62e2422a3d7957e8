package vectorize

import (
	"slices"

	"github.com/manychain/manychain/models/stan/internal/kernels"
)

const (
	// A strip of each of a dozen vectors fits in the first level of the cache.
	stripLanes = 256
	// A part is one core's share of a block. It must take longer to run than that core takes to wake.
	leastPartLanes, mostParts = 16384, 64
)

// laneOperands returns the operands and results of an instruction that have an element for each lane.
func laneOperands(in *kernels.Instruction) []*int32 {
	switch in.Op {
	case kernels.Sum, kernels.CountOutside:
		return []*int32{&in.A}
	case kernels.Dot, kernels.MatTVec:
		return []*int32{&in.A, &in.B}
	case kernels.Gather:
		return []*int32{&in.Dst}
	case kernels.MatVec:
		if in.C == kernels.None {
			return []*int32{&in.Dst, &in.A}
		}
		return []*int32{&in.Dst, &in.A, &in.C}
	}
	cells := []*int32{&in.Dst}
	for i, cell := range []*int32{&in.A, &in.B, &in.C}[:in.Op.Operands()] {
		if in.Scalars>>i&1 == 0 {
			cells = append(cells, cell)
		}
	}
	if in.Op.WritesC() {
		cells = append(cells, &in.C)
	}
	return cells
}

// strips is a block on its way to becoming instructions.
type strips struct {
	*blocker
	// private holds the wide vectors that nothing outside the block touches. All strips of a part use
	// the same few cells of those.
	private      map[int32]bool
	code         [][]kernels.Instruction // of each strip
	stripsInPart int32
	after        []kernels.Instruction // adds up the parts' sums
}

func (b *blocker) emitBlock(block []member, width int32) {
	count := (width + stripLanes - 1) / stripLanes
	parts := min(max(width/leastPartLanes, 1), mostParts)
	s := strips{blocker: b, private: b.privateVectors(block), code: make([][]kernels.Instruction, count), stripsInPart: (count + parts - 1) / parts}
	for _, m := range block {
		s.cut(m, parts > 1)
	}
	if parts == 1 {
		b.code = append(b.code, slices.Concat(s.code...)...)
		return
	}
	step := Step{Instructions: b.code}
	for part := range slices.Chunk(s.code, int(s.stripsInPart)) {
		step.Parts = append(step.Parts, slices.Concat(part...))
	}
	b.steps, b.code = append(b.steps, step), s.after
}

func (b *blocker) privateVectors(block []member) map[int32]bool {
	touches, private := map[int32]int{}, map[int32]bool{}
	count := func(span Span) { b.eachPlace(span, func(place int32) { touches[place]++ }, false) }
	for i := range block {
		b.plan.eachRead(&block[i].Instruction, count)
		eachWritten(&block[i].Instruction, count)
	}
	for i := range block {
		eachWritten(&block[i].Instruction, func(span Span) {
			b.eachPlace(span, func(place int32) { private[place] = touches[place] == b.touches[place] }, false)
		})
	}
	return private
}

// cut adds a piece of the instruction to each strip that it has lanes in.
func (s *strips) cut(m member, isShared bool) {
	total, addend := m.Dst, m.C
	for lane, end := m.lane, m.lane+m.N; lane < end; {
		strip := lane / stripLanes
		piece := s.piece(m, lane, min(end, (strip+1)*stripLanes))
		if isReduction(m.Op) {
			if isShared && (lane == m.lane || strip%s.stripsInPart == 0) {
				total, addend = s.partialSum(&m, strip)
			}
			piece.Dst = total
			if m.Op != kernels.CountOutside {
				piece.C, addend = addend, total
			}
		}
		s.code[strip] = append(s.code[strip], piece)
		lane += piece.N
	}
}

func (s *strips) piece(m member, from, to int32) kernels.Instruction {
	in, skipped := m.Instruction, from-m.lane
	in.N = to - from
	if in.Op == kernels.Gather {
		in.A += skipped
	}
	// A private vector's strip lies where that of the part's first strip does.
	back := from / stripLanes % s.stripsInPart * stripLanes
	for _, cell := range laneOperands(&in) {
		if s.private[*cell-m.lane] {
			*cell -= back
		}
		*cell += skipped
	}
	return in
}

// partialSum gives a part its own cells for a reduction, and adds them to the result after the block.
// It returns them, and what their first piece adds to.
func (s *strips) partialSum(m *member, strip int32) (total, addend int32) {
	const line = 8
	result := written(&m.Instruction)
	total, addend = int32(s.plan.Size+line), s.zero
	s.plan.Size += int(result.N) + line
	sum := kernels.Instruction{Op: kernels.Add, N: result.N, Dst: result.From, A: total, B: m.C}
	switch m.Op {
	case kernels.CountOutside:
		s.code[strip] = append(s.code[strip], kernels.Instruction{Op: kernels.Copy, N: 1, Dst: total, A: s.zero})
		sum.B = m.Dst
	case kernels.MatTVec:
		addend = kernels.None
		if m.C == kernels.None {
			sum.Op, sum.B = kernels.Copy, 0
		}
		fallthrough
	default:
		m.C = m.Dst
	}
	s.after = append(s.after, sum)
	return total, addend
}
