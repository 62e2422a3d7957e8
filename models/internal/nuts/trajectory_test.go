package nuts

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/engine/random"
)

// Exact draws must stay exact through a transition, whatever its rules and its metric. The draws
// are independent, so even a small bias shows.
func TestTransitionsKeepAFunnel(t *testing.T) {
	const d, draws = 3, 30_000
	for _, r := range []rules{
		{step: 0.3, maxDepth: 6},
		{step: 0.7, maxDepth: 3, leastCosine: 0.5},
		{step: 2, maxDepth: 4, refine: true},
		{step: 5, maxDepth: 5, refine: true},
	} {
		t.Run(fmt.Sprint(r), func(t *testing.T) {
			target, s := funnel(d, 1), random.New(1, 0)
			chain := newTrajectory(&target, s, Options{}.WithDefaults())
			copy(chain.metric.addDirection(2), []float64{0.6, 0, 0.8})
			chain.metric.boosts[1] = 0.7
			chain.metric.assemble()
			// Each row is the change in something whose mean must not change.
			var changes [4][draws]float64
			moved := 0
			for i := range draws {
				x := chain.current().position
				x[0] = s.Normal()
				x[1], x[2] = math.Exp(x[0])*s.Normal(), math.Exp(x[0])*s.Normal()
				chain.evaluate(chain.current())
				before := funnelStatistics(x)
				chain.transition(r)
				for k, after := range funnelStatistics(chain.current().position) {
					changes[k][i] = after - before[k]
				}
				moved += choose(changes[0][i] != 0, 1, 0)
			}
			for k := range changes {
				if mean, sd := stat.MeanStdDev(changes[k][:], nil); math.Abs(mean) > 4*sd/math.Sqrt(draws) {
					t.Errorf("statistic %d changes by %.4f ± %.4f", k, mean, sd/math.Sqrt(draws))
				}
			}
			if moved < draws/4 {
				t.Errorf("only %d of %d draws moved", moved, draws)
			}
		})
	}
}

func funnelStatistics(x []float64) [4]float64 {
	z := x[1] * math.Exp(-x[0])
	return [...]float64{x[0], x[0] * x[0], z * z, float64(choose(x[0] < -1.5, 1, 0))}
}

func TestRefinedStepsCrossAWallWithoutDiverging(t *testing.T) {
	const eulerGamma = 0.5772156649
	result := model{density: logGammas(3, 1)}.run(t, 500, 4000)
	expect(t, result.Summary, 0, -eulerGamma, math.Pi/math.Sqrt(6), 3000)
	if divergences := total(result.Draws, "divergent__"); divergences > 0 {
		t.Errorf("%v divergences", divergences)
	}
}

func TestADeepFunnelStillDiverges(t *testing.T) {
	s := model{density: funnel(10, 3)}.warmedUp(t, 300)
	neck := slices.Repeat([]float64{math.Exp(-12)}, 10)
	neck[0] = -12
	if !s.SetPosition(neck) {
		t.Fatal("the neck was refused")
	}
	s.transition(s.finalRules())
	if !s.Last().Divergent {
		t.Errorf("the transition was %+v", s.Last())
	}
}

func TestAFunnelFailsOrIsRight(t *testing.T) {
	for _, spread := range []float64{1.5, 3} {
		m := model{funnel(10, spread), Options{MaxTreeDepth: 7}}
		if result := m.run(t, 300, 500); result.Summary.Verdict.Passes() {
			expect(t, result.Summary, 0, 0, spread, 400)
		}
	}
}

func TestRecordDescribesTheTransition(t *testing.T) {
	const d, depth, draws = 4, 2, 4000
	s := model{standardAutoregression(d, 0.99), Options{Metric: Diagonal, MaxTreeDepth: depth}}.warmedUp(t, 200)
	target, draw := s.target.(*density), make([]float64, d+len(Columns()))
	var kinetic, deepest float64
	for range draws {
		target.calls = 0
		step(t, s)
		s.Record(draw)
		lp, acceptance, size, leapfrogs, energy := draw[d], draw[d+1], draw[d+2], draw[d+4], draw[d+6]
		if int(leapfrogs) != target.calls || size != s.tuner.step || !(acceptance >= 0 && acceptance <= 1) || lp != target.Gradient(make([]float64, d), draw[:d]) {
			t.Fatalf("%d gradients were recorded as %v", target.calls, draw)
		}
		kinetic, deepest = kinetic+(energy+lp)/draws, max(deepest, draw[d+3])
	}
	// The momentum is drawn afresh each time, and its energy has the variance d/2.
	if math.Abs(kinetic-d/2) > 5*math.Sqrt(d/2.0/draws) || deepest != depth {
		t.Errorf("the mean kinetic energy is %v and the deepest tree %v, want %v and %v", kinetic, deepest, d/2, depth)
	}
}

// BenchmarkLeapfrog times all that a transition does, for each gradient of a density that costs almost nothing.
func BenchmarkLeapfrog(b *testing.B) {
	for _, target := range []density{standardAutoregression(5, 0.9), standardAutoregression(14, 0.9), standardAutoregression(50, 0.9), tiedSum(400)} {
		b.Run(fmt.Sprint(target.dimension), func(b *testing.B) {
			s, gradients := model{density: target}.warmedUp(b, 1000), 0
			for b.Loop() {
				step(b, s)
				gradients += s.last.Leapfrogs
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(gradients), "ns/gradient")
		})
	}
}
