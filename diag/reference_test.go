package diag

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/manychain/manychain/internal/numeric/finite"
)

// reference is a case of testdata/reference.R, with the figures that R gave.
type reference struct {
	Chains, Length int
	Rho            float64
	Shape          string
	Figures        []*float64
}

func (r reference) draws() [][]float64 {
	x, seed := make([][]float64, r.Chains), int64(1)
	for chain := range x {
		state := 0.0
		for i := range r.Length {
			seed = seed * 48271 % 2147483647
			state = math.Trunc(r.Rho*state) + float64(seed%2001-1000)
			value := state / 64
			switch {
			case r.Shape == "counts":
				value = max(0, math.Floor(state/400))
			case r.Shape == "rare":
				value = min(1, max(0, state-1200))
			case r.Shape == "heavy":
				value = 1024 / (state + 0.5)
			case r.Shape == "shifted" && chain == 1:
				value = (state + 500) / 64
			case r.Shape == "infinite" && i == 6:
				value = math.Inf(-1)
			}
			x[chain] = append(x[chain], value)
		}
	}
	return x
}

func figures(v Variable) []float64 {
	all := []float64{v.Mean, v.SD, v.Median, v.MAD, v.Q025, v.Q05, v.Q95, v.Q975, v.MCSEMean, v.MCSESD, v.Rhat, v.ESSBulk, v.ESSTail}
	if v.Classic == nil {
		return all
	}
	return slices.Concat(all, []float64{v.PSRF, v.PSRFUpper}, v.HPD95[:], v.Geweke)
}

func TestFiguresEqualPosteriorAndCoda(t *testing.T) {
	text, err := os.ReadFile("testdata/reference.json")
	if err != nil {
		t.Fatal(err)
	}
	var references []reference
	if err := json.Unmarshal(text, &references); err != nil || len(references) == 0 {
		t.Fatal("no references: ", err)
	}
	for _, r := range references {
		t.Run(fmt.Sprint(r.Shape, " ", r.Chains, r.Length, r.Rho), func(t *testing.T) {
			got := figures(summarize(t, drawsOf(t, column{"x", r.draws()}), Options{Classic: true}).Variables[0])
			for i, want := range r.Figures {
				if want == nil && finite.Is(got[i]) {
					t.Errorf("figure %d is %v, and undefined in R", i, got[i])
				} else if want != nil && !near(got[i], *want, 1e-8*math.Abs(*want)) {
					t.Errorf("figure %d is %v, and %v in R", i, got[i], *want)
				}
			}
		})
	}
}
