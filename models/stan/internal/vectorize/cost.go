package vectorize

import "github.com/manychain/manychain/models/stan/internal/kernels"

// The costs are rough nanoseconds on a recent x86 core. They never depend on the machine at hand,
// since the choices that they make decide the last bits of the results.
const (
	instructionCost = 1.2
	// An exp or a log has a long latency, however few its lanes.
	slowInstructionCost = 5
	laneCost            = 0.08
	slowLaneCost        = 0.6
	gatheredLaneCost    = 0.25
	summedTermCost      = 0.25
	segmentCost         = 2
	actionCellCost      = 8
)

func gatherCost(n int) float64 { return 1.5*instructionCost + float64(gatheredLaneCost*float64(n)) }

func isSlow(op kernels.Op) bool {
	return op >= kernels.Exp && op < kernels.Add || op == kernels.LogSumExp || op == kernels.Sqrt
}

// Nanoseconds guesses the time of one run.
func (p *Plan) Nanoseconds() (total float64) {
	for _, step := range p.Steps {
		for _, code := range append([][]kernels.Instruction{step.Instructions}, step.Parts...) {
			for _, in := range code {
				total += costOf(in)
			}
		}
		if a := step.Action; a != nil {
			total += float64(actionCellCost * (a.Out.N + a.In[0].N))
		}
	}
	return total
}

func costOf(in kernels.Instruction) float64 {
	n := float64(in.N)
	switch {
	case isSlow(in.Op):
		return slowInstructionCost + float64(slowLaneCost*n)
	case in.Op == kernels.Gather:
		return gatherCost(int(in.N))
	case in.Op == kernels.SegmentSums:
		return instructionCost + float64(2*segmentCost*n)
	}
	return instructionCost + float64(laneCost*n*float64(max(in.Columns, 1)))
}
