package vectorize

import (
	"slices"

	"github.com/manychain/manychain/models/stan/internal/kernels"
)

// markSummed marks each Logistic and LogSumExp whose values go into one Sum and nowhere else, which
// spares it nearly all its logarithms. It must run while every cell is still written only once.
func markSummed(p *Plan) {
	reads := p.countReads()
	for _, step := range p.Steps {
		makers := map[int32]*kernels.Instruction{}
		for i := range step.Instructions {
			in := &step.Instructions[i]
			if in.Op.WritesC() && slices.Max(reads[in.Dst:][:in.N]) == 1 {
				makers[in.Dst] = in
			}
			for cell := in.A; in.Op == kernels.Sum && len(makers) > 0 && cell < in.A+in.N; cell++ {
				if maker := makers[cell]; maker != nil && cell+maker.N <= in.A+in.N {
					maker.Summed = true
				}
			}
		}
	}
}
