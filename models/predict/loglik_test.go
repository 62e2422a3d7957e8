package predict

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/internal/text/wording"
)

// withLogLik has the log likelihoods of the fit "wide" in TestScoresEqualThoseOfR, in two chains.
func withLogLik(t *testing.T, names []string) Fit {
	t.Helper()
	y := []float64{-1.2, 0.3, 0.8, -0.4, 1.9, 0.1, -0.7, 4.5}
	d, err := chains.New(chains.Schema{Names: names}, 2, 500)
	if err != nil {
		t.Fatal(err)
	}
	for i := range 1000 {
		mean := 0.3 * distuv.UnitNormal.Quantile((float64(i)+0.5)/1000)
		variance := 4 * math.Exp(0.4*distuv.UnitNormal.Quantile(math.Mod(float64(i+1)*0.6180339887, 1)))
		for column := range names {
			d.Chain(column, i/500)[i%500] = normal(mean, variance).LogProb(y[column])
		}
	}
	return Fit{Name: "theirs", Draws: d}
}

// The numbers are from R's loo 2.5.1, with r_eff = 1.
func TestLogLikScoresEqualThoseOfR(t *testing.T) {
	comparison := compare(t, withLogLik(t, wording.Elements("log_lik", 8)))
	got := comparison.Runs[0]
	near(t, "elpd_loo", got.ELPDLoo, -17.6475877172, 1e-8)
	near(t, "se", got.SE, 3.5510606656, 1e-8)
	near(t, "p_loo", got.PLoo, 1.5103795230, 1e-8)
	if len(comparison.Influential) != 1 || !strings.Contains(comparison.Warnings[0], "log_lik[8] (k = 0.83)") {
		t.Errorf("got %v, with the warnings %q", comparison.Influential, comparison.Warnings)
	}
}

func TestLogLikThatCannotBeScoredIsRefused(t *testing.T) {
	sound, broken := withLogLik(t, wording.Elements("log_lik", 8)), withLogLik(t, wording.Elements("log_lik", 8))
	broken.Draws.Chain(2, 1)[6] = math.NaN()
	for words, fit := range map[string]Fit{
		"log_lik[3] is NaN at draw 7 of chain 2": broken,
		"has 8 observations and theirs has 7":    withLogLik(t, wording.Elements("log_lik", 7)),
		"a single number":                        withLogLik(t, []string{"log_lik"}),
		"have no log_lik[1]":                     withLogLik(t, []string{"mu"}),
		"too few draws":                          {Draws: sound.Draws.Window(0, 3)},
	} {
		_, err := Compare(t.Context(), []Fit{sound, fit}, CompareOptions{})
		if err == nil || !strings.Contains(err.Error(), words) {
			t.Errorf("got %v, want %q", err, words)
		}
	}
}
