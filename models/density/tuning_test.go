package density

import (
	"testing"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
)

func TestNUTSTunesToItsTargetAndThenStops(t *testing.T) {
	const warmup, draws = 1000, 2000
	normal := func(p *Parameters) LogDensity {
		x := p.Vector("x", 20)
		return func() (lp float64) {
			for i, value := range x.Value {
				lp, x.Grad[i] = lp-value*value/2, -value
			}
			return lp
		}
	}
	for _, goal := range []float64{0.7, 0.95} {
		model, err := New(normal, Config{TargetAcceptance: goal})
		if err != nil {
			t.Fatal(err)
		}
		sampler, err := model.Start(engine.Chain{Rand: random.New(1, 0), Warmup: warmup})
		if err != nil {
			t.Fatal(err)
		}
		n, tuned, acceptance := sampler.(*nuts), stepTuner{}, 0.0
		for i := range warmup + draws {
			if err := n.Step(); err != nil {
				t.Fatal(err)
			}
			if i < warmup {
				tuned = n.tuner
			} else {
				acceptance += n.acceptance / float64(n.leapfrogs) / draws
			}
		}
		if n.tuner != tuned {
			t.Errorf("the tuner went from %v to %v after the warm-up", tuned, n.tuner)
		}
		// Averaging the log steps leaves the rate somewhat above its target.
		if refused := (1 - acceptance) / (1 - goal); refused < 0.4 || refused > 1.2 {
			t.Errorf("the acceptance is %.3f for a target of %v", acceptance, goal)
		}
	}
}
