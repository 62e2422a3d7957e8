package engine

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/findings"
)

// mayDiscard reports whether the first half of the draws can be put down to a slow warm-up. It cannot
// if it may hold the only evidence of another mode.
func mayDiscard(draws *chains.Draws, summary *diag.Summary) bool {
	heavy := 0
	for _, mode := range summary.Modes {
		if mode.Mass >= findings.Heavy {
			heavy++
		}
	}
	if heavy > 1 {
		return false
	}
	column := draws.Index("lp__")
	return column < 0 || onlyClimbed(draws, column)
}

// onlyClimbed reports whether some chain began far below the log density at which the chains ended.
// A search for modes can be blind, and a stay at about the same height may be one in a mode that it missed.
func onlyClimbed(draws *chains.Draws, column int) bool {
	const stretches = 20
	half, length := draws.Len()/2, max(1, draws.Len()/stretches)
	lowest, level, spread := math.Inf(1), 0.0, 0.0
	for c := range draws.Chains() {
		logDensities := draws.Chain(column, c)
		for from := 0; from+length <= half; from += length {
			lowest = min(lowest, stat.Mean(logDensities[from:from+length], nil))
		}
		mean, sd := stat.MeanStdDev(logDensities[half:], nil)
		level, spread = level+mean/float64(draws.Chains()), spread+sd/float64(draws.Chains())
	}
	return level-lowest > max(-math.Log(findings.Negligible), 3*spread)
}
