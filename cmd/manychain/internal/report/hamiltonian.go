package report

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/internal/findings"
)

const hamiltonianID = "hamiltonian"

var divergenceKey = figure.Key{Label: "divergences", Color: figure.Red, Mark: figure.DotMark}

// position is a draw of a chain.
type position struct{ chain, draw int }

func valuesAt(positions []position, series [][]float64) []float64 {
	return each(positions, func(p position) float64 { return series[p.chain][p.draw] })
}

func divergences(d *chains.Draws) (all []position) {
	column := d.Index("divergent__")
	if column < 0 {
		return nil
	}
	for chain, flags := range byChain(d, column) {
		for draw, flag := range flags {
			if flag > 0 {
				all = append(all, position{chain, draw})
			}
		}
	}
	return all
}

// divergenceMarks shows under a trace when the divergences came and, if they are few, at which values.
func divergenceMarks(divergent []position, series [][]float64) []figure.Layer {
	const few = 200
	x := each(divergent, func(p position) float64 { return float64(p.draw + 1) })
	layers := []figure.Layer{figure.Rug{X: x, Color: figure.Red}}
	if len(divergent) <= few {
		layers = append(layers, figure.Dots{X: x, Y: valuesAt(divergent, series), Color: figure.Red, Radius: 1.8})
	}
	return layers
}

// energyFacts gives the lowest E-BFMI of any chain.
func (b *builder) energyFacts() []fact {
	if b.Summary.HMC == nil {
		return nil
	}
	known := newSample(b.Summary.HMC.EBFMI)
	if len(known) == 0 {
		return nil
	}
	return []fact{{fmt.Sprintf("lowest E-BFMI %.2f", known[0]), known[0] < findings.LeastEBFMI}}
}

// draftHamiltonian shows what lies behind a low E-BFMI and a tree depth at its limit.
func (b *builder) draftHamiltonian(s *section) {
	usable := func(name string) [][]float64 {
		if column := b.draws.Index(name); column >= 0 && b.draws.Len() > 1 {
			return byChain(b.draws, column)
		}
		return nil
	}
	energy, depth := usable("energy__"), usable("treedepth__")
	if energy == nil || whyNoPlot("", energy) != "" {
		return
	}
	s.draft(plate{ID: hamiltonianID, Title: "Energy and tree depth", Facts: b.energyFacts(), Caption: "The two distributions of energy should be about equally wide. " +
		"If the changes are much narrower, the sampler is slow to reach the tails; E-BFMI measures this, and fails under 0.3. " +
		"Each level of tree depth doubles the length of a trajectory; a pile at the greatest depth allowed means that trajectories were cut short."}, func(context.Context) (figure.Figure, error) {
		f := figure.Figure{Panels: []figure.Panel{energyPanel(energy)}, Legend: []figure.Key{
			figure.AreaKey("energy, less its chain's mean", figure.Pale),
			{Label: "change from one draw to the next", Color: figure.Blue, Mark: figure.LineMark},
		}}
		if _, deepest := extremes(depth...); deepest >= 0 && deepest < 64 {
			depths := grid(0, float64(int(deepest)+1), int(deepest)+2)
			f.Panels = append(f.Panels, figure.Panel{Title: "Tree depth", Width: rowWidth / 2, Height: 220,
				X: figure.Axis{Label: "depth", Whole: true}, Y: figure.Axis{Label: "share of draws"},
				Layers: []figure.Layer{figure.Bars{X: depths, Y: shares(pool(depth, 1<<20), depths), Width: 0.7, Color: figure.Fade(figure.Grey, 0.6)}}})
		}
		return f, nil
	})
}

func energyPanel(energy [][]float64) figure.Panel {
	var levels, changes [][]float64
	for _, chain := range energy {
		level := slices.Clone(chain)
		floats.AddConst(-stat.Mean(chain, nil), level)
		levels = append(levels, level)
		changes = append(changes, floats.SubTo(make([]float64, len(chain)-1), chain[1:], chain[:len(chain)-1]))
	}
	level, change := newSample(levels...), newSample(changes...)
	low, high := newSample(level, change).bulk()
	points := grid(low, high, 128)
	return figure.Panel{Title: "Energy", Width: rowWidth / 2, Height: 220, X: figure.Axis{Label: "energy"}, Y: figure.Axis{Hidden: true}, Layers: []figure.Layer{
		figure.Band{X: points, High: level.smoothed(points), Color: figure.Pale},
		figure.Line{X: points, Y: change.smoothed(points), Pen: figure.Pen{Color: figure.Blue, Width: 1.5}},
	}}
}
