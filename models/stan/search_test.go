package stan_test

import (
	"strings"
	"testing"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/models/stan"
)

func runSource(t *testing.T, source string, config stan.Config, options engine.Options) *engine.Result {
	t.Helper()
	program, err := stan.Compile("model.stan", source, nil)
	if err != nil {
		t.Fatal(err)
	}
	model, err := program.Bind(t.Context(), stan.Data{}, config)
	if err != nil {
		t.Fatal(err)
	}
	result, err := engine.Run(t.Context(), model, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestALoopThatIsEndlessOnlyFarOffDoesNotHangTheSearch(t *testing.T) {
	const source = `parameters { real x; } model { real y = x; while (y > 200) y += 1; y ~ std_normal(); }`
	result := runSource(t, source, stan.Config{}, engine.Options{Seed: 1, Chains: 1, Warmup: engine.NoWarmup, Draws: 5})
	if result.Draws.Len() != 5 {
		t.Errorf("the run has %d draws", result.Draws.Len())
	}
}

func TestTheSearchPrintsNothing(t *testing.T) {
	const source = `parameters { real x; } model { if (abs(x) > 200) print("far"); x ~ std_normal(); }`
	var printed strings.Builder
	runSource(t, source, stan.Config{Print: &printed}, engine.Options{Seed: 1, Chains: 1, Warmup: engine.NoWarmup, Draws: 5})
	if printed.Len() > 0 {
		t.Errorf("the program printed %q", printed.String())
	}
}
