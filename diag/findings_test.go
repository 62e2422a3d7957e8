package diag_test

import (
	"slices"
	"testing"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/findings"
)

// hamiltonianNormals returns independent draws of tau and mu, which diverge where told.
func hamiltonianNormals(t *testing.T, diverges func(tau float64, rand *random.Stream) bool) *chains.Draws {
	t.Helper()
	d, err := chains.New(chains.Schema{Names: []string{"mu", "tau", "divergent__"}}, 4, 1000)
	if err != nil {
		t.Fatal(err)
	}
	for c := range d.Chains() {
		rand := random.New(1, c)
		rand.Normals(d.Chain(0, c))
		rand.Normals(d.Chain(1, c))
		for i, tau := range d.Chain(1, c) {
			if diverges(tau, rand) {
				d.Chain(2, c)[i] = 1
			}
		}
	}
	return d
}

// divergentVariables returns those that the reason names, and whether there is one.
func divergentVariables(t *testing.T, d *chains.Draws) ([]string, bool) {
	t.Helper()
	summary, err := diag.Summarize(t.Context(), d, diag.Options{})
	if err != nil {
		t.Fatal(err)
	}
	at := slices.IndexFunc(summary.Reasons, func(r diag.Reason) bool { return r.Code == diag.CodeDivergences })
	if at < 0 {
		return nil, false
	}
	return summary.Reasons[at].Variables, true
}

func TestDivergencesAreLaidOnlyWhereTheyGather(t *testing.T) {
	low := hamiltonianNormals(t, func(tau float64, rand *random.Stream) bool { return tau < -1 && rand.Uniform() < 0.05 })
	if names, _ := divergentVariables(t, low); !slices.Equal(names, []string{"tau"}) {
		t.Errorf("divergences at low tau are laid on %v", names)
	}
	scattered := hamiltonianNormals(t, func(_ float64, rand *random.Stream) bool { return rand.Uniform() < 0.01 })
	if names, fails := divergentVariables(t, scattered); !fails || len(names) > 0 {
		t.Errorf("scattered divergences are laid on %v", names)
	}
}

func TestATailThatGrewWithSmallerStepsFails(t *testing.T) {
	d := hamiltonianNormals(t, func(float64, *random.Stream) bool { return false })
	// Of a normal, 6.7% lies below −1.5 and 2.3% below −2.
	for beyond, grew := range map[float64]bool{-1.5: true, -2: false} {
		findings.Of(d).Run = &findings.Run{Retries: []findings.Retry{{Tails: []findings.Tail{{Variable: "tau", Beyond: beyond, Share: 0.04}}}}}
		if _, fails := divergentVariables(t, d); fails != grew {
			t.Errorf("with 4%% allowed below %g, failing is %v", beyond, fails)
		}
	}
}
