// Package evidence reduces a summary to its worst R-hat and its smallest ESS, which say how far a run has
// come.
package evidence

import (
	"math"

	"github.com/manychain/manychain/diag"
)

// Weakest holds the largest R-hat and the smallest bulk or tail ESS, or NaN where none is defined.
type Weakest struct{ Rhat, ESS float64 }

// None is the evidence before any draws.
func None() Weakest { return Weakest{math.NaN(), math.NaN()} }

// Of ignores undefined statistics and generated quantities.
func Of(summary *diag.Summary) Weakest {
	w := None()
	for _, v := range summary.Variables {
		if v.Generated {
			continue
		}
		if v.Rhat > w.Rhat || math.IsNaN(w.Rhat) {
			w.Rhat = v.Rhat
		}
		for _, ess := range [...]float64{v.ESSBulk, v.ESSTail} {
			if ess < w.ESS || math.IsNaN(w.ESS) {
				w.ESS = ess
			}
		}
	}
	return w
}
