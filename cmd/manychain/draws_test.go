package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/diag"
)

// tableOf writes a table of four chains of 500 rows. row spells one from an independent normal draw, or leaves it out.
func tableOf(t *testing.T, header string, row func(chain, draw int, x float64) string) string {
	r, text := rand.New(rand.NewPCG(1, 2)), []byte(header+"\n")
	for i := range 2000 {
		text = append(text, row(i/500+1, i%500, r.NormFloat64())...)
	}
	return writeFile(t, "draws.csv", string(text))
}

func reasonOf(summary diag.Summary, code diag.Code) diag.Reason {
	if i := slices.IndexFunc(summary.Reasons, func(r diag.Reason) bool { return r.Code == code }); i >= 0 {
		return summary.Reasons[i]
	}
	return diag.Reason{}
}

func TestChainThatTurnsToNaNPassesOnlyWhenAllowed(t *testing.T) {
	path := tableOf(t, "chain,x", func(chain, draw int, x float64) string {
		if chain == 3 && draw >= 400 {
			return "3,NaN\n"
		}
		return fmt.Sprintf("%d,%g\n", chain, x)
	})
	summary := ask[diag.Summary](t, "diagnose", path)
	if summary.Verdict.Passes() || summary.Draws != 400 || !slices.Equal(reasonOf(summary, diag.CodeNonFinite).Chains, []int{3}) {
		t.Errorf("got %s on %d draws: %v", summary.Verdict, summary.Draws, summary.Reasons)
	}
	succeed(t, "diagnose", path, "--check", "--allow-padding")
}

func TestDivergencesCountBeforeChainsAreCut(t *testing.T) {
	summary := ask[diag.Summary](t, "diagnose", tableOf(t, "chain,x,diverging", func(chain, draw int, x float64) string {
		if chain == 1 && draw >= 400 {
			return ""
		}
		return fmt.Sprintf("%d,%g,%t\n", chain, x, chain == 2 && draw >= 497)
	}))
	if message := reasonOf(summary, diag.CodeDivergences).Message; summary.Verdict.Passes() || summary.HMC.Divergences != 3 || !strings.Contains(message, "3 of 1900 transitions") {
		t.Errorf("got %s with %d divergences: %s", summary.Verdict, summary.HMC.Divergences, message)
	}
}

func TestFlatWalkersDoNotPass(t *testing.T) {
	path := tableOf(t, "run,x", func(chain, draw int, x float64) string { return fmt.Sprintf("%d,%g\n", chain, x+float64(draw%2*50)) })
	summary := ask[diag.Summary](t, "diagnose", path, "--chain-column", "run")
	if summary.Verdict.Passes() || !strings.Contains(reasonOf(summary, diag.CodeInterleaved).Message, "--walkers 2") {
		t.Errorf("got %s: %v", summary.Verdict, summary.Reasons)
	}
	summary = ask[diag.Summary](t, "diagnose", path, "--chain-column", "run", "--walkers", "2")
	if summary.Chains != 8 || reasonOf(summary, diag.CodeRhat).Code == "" {
		t.Errorf("got %d chains: %v", summary.Chains, summary.Reasons)
	}
}

func TestTooFewWalkersDoNotPass(t *testing.T) {
	var walkers [8]float64
	path := tableOf(t, "x", func(_, draw int, x float64) string {
		walkers[draw%8] = 0.8*walkers[draw%8] + x
		return fmt.Sprintln(walkers[draw%8])
	})
	summary := ask[diag.Summary](t, "diagnose", path, "--walkers", "2")
	if !strings.Contains(reasonOf(summary, diag.CodeInterleaved).Message, "--walkers 8") {
		t.Errorf("got %s: %v", summary.Verdict, summary.Reasons)
	}
}

func TestWarmupAsAShare(t *testing.T) {
	path := tableOf(t, "Iteration\tReplicate_ID\tx", func(chain, draw int, x float64) string { return fmt.Sprintf("%d\t%d\t%g\n", draw, chain, x) })
	if got := call(t, "diagnose", path); !strings.Contains(got.stderr, "--warmup 10%") {
		t.Errorf("the notes are %s", got.stderr)
	}
	if summary := ask[diag.Summary](t, "diagnose", path, "--warmup", "10%"); summary.Draws != 450 || !summary.Verdict.Passes() {
		t.Errorf("got %s on %d draws", summary.Verdict, summary.Draws)
	}
	for _, bad := range []string{"100%", "0.1", "-1", "NaN%"} {
		refuse(t, cli.ExitUsage, "as in 10%", "diagnose", path, "--warmup", bad)
	}
}
