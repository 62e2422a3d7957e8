package mixcore

import (
	"math"

	"github.com/manychain/manychain/internal/numeric/elementary"
	"github.com/manychain/manychain/internal/numeric/finite"
)

// stepsPerPilotDraw is how many pilot draws the weighing takes to be worth one that is independent.
const stepsPerPilotDraw = 4

// ratio is the log of the posterior's density over a proposal's at one draw, with the weight of that draw.
type ratio struct{ log, share float64 }

// weigh returns the log of each part's mass, and the standard error of that. A
// part's mass is that of the posterior times the part's share in the proposal's density. It is found from
// about this many draws from the proposal, and from the pilot's draws.
func (t *team) weigh(proposal *approximation, p *pilot, draws int) (logMasses, errors []float64) {
	fromPosterior := t.shareOut(proposal, p)
	fromParts := t.drawRatios(proposal, draws)
	logMasses, errors = make([]float64, len(proposal.parts)), make([]float64, len(proposal.parts))
	t.each(len(logMasses), func(_ *walker, i int) {
		logMasses[i], errors[i] = bridge(fromParts[i], fromPosterior[i])
		logMasses[i] += proposal.logWeights[i]
	})
	return logMasses, errors
}

// drawRatios returns the log ratios at draws from each part.
func (t *team) drawRatios(proposal *approximation, draws int) [][]float64 {
	const perTask = 32
	ratios := make([][]float64, len(proposal.parts))
	var owners []int
	var tasks [][]float64
	for i, share := range proposal.shares {
		ratios[i] = make([]float64, perTask*(2+int(share*float64(draws))/perTask))
		for from := 0; from < len(ratios[i]); from += perTask {
			owners, tasks = append(owners, i), append(tasks, ratios[i][from:][:perTask])
		}
	}
	t.each(len(tasks), func(w *walker, task int) {
		for i := range tasks[task] {
			tasks[task][i] = math.Inf(-1)
			if t.stopped() || !w.drawFrom(proposal.parts[owners[task]]) {
				continue
			}
			w.evaluate()
			proposal.locate(w.current, w.there, w.spare)
			if logRatio := w.logTarget() - w.there.logDensity; finite.Is(logRatio) {
				tasks[task][i] = logRatio
			}
		}
	})
	return ratios
}

// drawFrom puts a draw from a part in w.current, with its components in the order of the places, and
// does not evaluate it. It returns false for a draw that lies where the part ends.
func (w *walker) drawFrom(t *part) bool {
	for k := range w.here.order {
		w.here.order[k] = k
	}
	copy(w.current.Extras, t.example.Extras)
	t.draw(w.rand, w.there.x)
	return w.fill(w.current, t, w.here.order)
}

// shareOut returns, for each part, the ratios at the pilot draws in which it has a share.
func (t *team) shareOut(proposal *approximation, p *pilot) [][]ratio {
	var found [pilotChains][][]ratio
	steps := len(p.draws) / pilotChains
	t.each(pilotChains, func(w *walker, chain int) {
		found[chain] = make([][]ratio, len(proposal.parts))
		terms := make([]float64, len(proposal.parts))
		for at := chain * steps; at < (chain+1)*steps; at += 2 {
			for i, part := range proposal.parts {
				terms[i] = proposal.logWeights[i] + part.locate(p.draws[at], w.there)
			}
			total := logSum(terms...)
			for i, term := range terms {
				if term-total > -6 {
					found[chain][i] = append(found[chain][i], ratio{p.logTargets[at] - total, 2 * elementary.Exp(term-total) / stepsPerPilotDraw})
				}
			}
		}
	})
	for _, later := range found[1:] {
		for i := range later {
			found[0][i] = append(found[0][i], later[i]...)
		}
	}
	return found[0]
}

// bridge estimates the log of a density's mass, and its error, from its log ratios to a proposal at draws
// from the proposal and from itself. This is bridge sampling (Meng and Wong, 1996), which unlike importance
// sampling is not led astray where the proposal is too thin. With next to none of the second kind
// of draws, it falls back on importance sampling.
func bridge(proposed []float64, sampled []ratio) (logMass, logError float64) {
	const steps, leastSampled = 12, 2
	n, m := float64(len(proposed)), 0.0
	logMass = logSum(proposed...) - elementary.Log(n)
	for _, r := range sampled {
		m += r.share
	}
	if math.IsInf(logMass, -1) {
		return logMass, 1
	}
	if m < leastSampled {
		squares := 0.0
		for _, logRatio := range proposed {
			squares += elementary.Exp(2 * (logRatio - logMass))
		}
		return logMass, math.Sqrt(max(squares/n-1, 0) / n)
	}
	// At the solution, as many proposed draws would be misclassified as posterior draws as the reverse.
	var mistaken, overlooked float64
	for range steps {
		mistaken, overlooked = 0, 0
		offset := logMass + elementary.Log(n/m)
		for _, logRatio := range proposed {
			mistaken += 1 / (1 + elementary.Exp(offset-logRatio))
		}
		for _, r := range sampled {
			overlooked += r.share / (1 + elementary.Exp(r.log-offset))
		}
		change := elementary.Log(max(mistaken, 1e-100) / max(overlooked, 1e-100))
		if mistaken+overlooked < 1 {
			// Where the two samples overlap little, a full step of the iteration would oscillate.
			change /= 2
		}
		logMass += change
	}
	return logMass, min(1, math.Sqrt(max(2/(mistaken+overlooked)-1/n-1/m, 0)))
}
