package predict

import (
	"context"
	"math"
	"slices"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models/ar1noise"
	"github.com/manychain/manychain/models/internal/kalman"
)

// hiddenState is the posterior of ar1noise. It keeps each draw's filter only at the borders between
// blocks, from where any block can be worked out on its own.
type hiddenState struct {
	y       []float64
	systems []kalman.System
	// These have a slice for each border, with an entry a draw. later is nil unless smoothing.
	filtered [][]kalman.Normal
	later    [][]kalman.Evidence
}

func newHiddenState(ctx context.Context, f Fit, t task) (*hiddenState, error) {
	model, err := ar1noise.New(f.Series.Values, ar1noise.Config{Prior: f.Prior})
	if err != nil {
		return nil, err
	}
	count := t.draws(f.Draws, float64(len(f.Series.Values)))
	read := familyReader{draws: f.Draws, count: count, components: 1}
	alpha, beta, omega2, sigma2 := read.family("alpha"), read.family("beta"), read.family("omega2"), read.family("sigma2")
	if read.err != nil {
		return nil, read.err
	}
	h := &hiddenState{y: f.Series.Values}
	for i := range count {
		h.systems = append(h.systems, kalman.System{Alpha: alpha[i], Beta: beta[i], Omega2: omega2[i], Sigma2: sigma2[i]})
	}
	for range blockCount(len(h.y), count) + 1 {
		h.filtered = append(h.filtered, make([]kalman.Normal, count))
		if t.smooth {
			h.later = append(h.later, make([]kalman.Evidence, count))
		}
	}
	for i := range count {
		h.filtered[0][i].Mean, h.filtered[0][i].Var = model.InitialState()
	}
	const together = 16 // draws filtered side by side, so that their divisions overlap
	return h, inParallel(ctx, t.workers, (count-1)/together+1, func(i int) { h.fillBorders(ctx, i*together, min((i+1)*together, count)) })
}

func (h *hiddenState) fillBorders(ctx context.Context, first, end int) {
	systems := h.systems[first:end]
	for block := 0; block < len(h.filtered)-1 && ctx.Err() == nil; block++ {
		x := h.filtered[block+1][first:end]
		copy(x, h.filtered[block][first:end])
		for _, y := range h.block(block) {
			for i, s := range systems {
				x[i] = s.Update(s.Predict(x[i]), y)
			}
		}
	}
	for block := len(h.later) - 2; block >= 0 && ctx.Err() == nil; block-- {
		later := h.later[block][first:end]
		copy(later, h.later[block+1][first:end])
		for _, y := range slices.Backward(h.block(block)) {
			retrodict(later, later, systems, y)
		}
	}
}

func retrodict(dst, later []kalman.Evidence, systems []kalman.System, y float64) {
	for i, s := range systems {
		dst[i] = s.Retrodict(later[i], y)
	}
}

func (h *hiddenState) block(block int) []float64 {
	length := blockLength(h.draws())
	return h.y[block*length : min((block+1)*length, len(h.y))]
}

func (h *hiddenState) draws() int { return len(h.systems) }
func (h *hiddenState) first() int { return 0 }

func (h *hiddenState) eachPoint(block int, visit func(t int, predictive, state *normals)) {
	predictive, x := h.newNormals(), slices.Clone(h.filtered[block])
	var state *normals
	var later [][]kalman.Evidence
	if h.later != nil {
		state, later = h.newNormals(), h.evidenceWithin(block)
	}
	for step, y := range h.block(block) {
		for i, s := range h.systems {
			ahead := s.Predict(x[i])
			x[i] = s.Update(ahead, y)
			predictive.mean[i] = ahead.Mean
			if perSD := 1 / math.Sqrt(ahead.Var+s.Sigma2); perSD != predictive.perSD[i] { // it soon settles
				predictive.perSD[i], predictive.logHeight[i] = perSD, math.Log(perSD)
			}
			if state != nil {
				smoothed := x[i].Given(later[step][i])
				state.mean[i], state.perSD[i] = smoothed.Mean, 1/math.Sqrt(smoothed.Var)
			}
		}
		visit(block*blockLength(h.draws())+step, predictive, state)
	}
}

// evidenceWithin returns, for each point of a block and each draw, what the later points say.
func (h *hiddenState) evidenceWithin(block int) [][]kalman.Evidence {
	y := h.block(block)
	later := make([][]kalman.Evidence, len(y))
	later[len(y)-1] = h.later[block+1]
	for step := len(y) - 1; step > 0; step-- {
		later[step-1] = make([]kalman.Evidence, h.draws())
		retrodict(later[step-1], later[step], h.systems, y[step])
	}
	return later
}

func (h *hiddenState) newNormals() *normals {
	filled := func(value float64) []float64 { return slices.Repeat([]float64{value}, h.draws()) }
	return &normals{components: 1, weight: filled(1), mean: filled(0), perSD: filled(1), logHeight: filled(0)}
}

func (h *hiddenState) simulator(int) func(s *random.Stream, draw int, path []float64) {
	return func(s *random.Stream, draw int, path []float64) {
		system, last := h.systems[draw], h.filtered[len(h.filtered)-1][draw]
		x, stateSD, noiseSD := last.Mean+math.Sqrt(last.Var)*s.Normal(), math.Sqrt(system.Omega2), math.Sqrt(system.Sigma2)
		for step := range path {
			x = system.Alpha + system.Beta*x + stateSD*s.Normal()
			path[step] = x + noiseSD*s.Normal()
		}
	}
}
