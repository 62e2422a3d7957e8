package moves

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/engine/random"
)

// skewed is the density of x0 = log Gamma(3), x1 ~ N(10 x0, 1) and x2 ~ N(0, 0.1²) cut to x2 > 0.
func skewed(x []float64) float64 {
	if x[2] < 0 {
		return math.NaN()
	}
	gap := x[1] - 10*x[0]
	return 3*x[0] - math.Exp(x[0]) - gap*gap/2 - 50*x[2]*x[2]
}

type sweep func(s *random.Stream, x []float64, logDensity float64) float64

var sweeps = map[string]func(*Shape) sweep{
	"walk": func(shape *Shape) sweep {
		m := NewMetropolis(shape)
		return func(s *random.Stream, x []float64, logDensity float64) float64 {
			logDensity, _ = m.Walk(s, x, logDensity, skewed)
			m.adapt(x)
			return logDensity
		}
	},
	"walk and jump": func(shape *Shape) sweep {
		m := NewMetropolis(shape)
		return func(s *random.Stream, x []float64, logDensity float64) float64 {
			logDensity, _ = m.Walk(s, x, logDensity, skewed)
			logDensity, _ = m.Jump(s, x, logDensity, skewed)
			m.adapt(x)
			return logDensity
		}
	},
	"slice": func(shape *Shape) sweep {
		m := NewSlice(shape)
		return func(s *random.Stream, x []float64, logDensity float64) float64 {
			logDensity = m.Sweep(s, x, logDensity, skewed)
			if shape.Observe(x, logDensity) {
				m.Restart()
			}
			return logDensity
		}
	},
}

func TestMovesKeepTheTargetAndStopAdapting(t *testing.T) {
	const warmup, batches, batch = 2000, 100, 1000
	const digamma3, trigamma3 = 0.9227843351, 0.3949340668
	want := []float64{digamma3, 10 * digamma3, 0.1 * math.Sqrt(2/math.Pi), trigamma3}
	for name, build := range sweeps {
		t.Run(name, func(t *testing.T) {
			s, x := random.New(1, 0), []float64{-1, 3, 1}
			shape := NewShape(x, warmup, true)
			move, logDensity := build(shape), skewed(x)
			step := func() { logDensity = move(s, x, logDensity) }
			if allocations := testing.AllocsPerRun(warmup-1, step); allocations > 0 {
				t.Errorf("%v allocations a sweep", allocations)
			}
			learnt := slices.Clone(shape.factor)
			if slope := learnt[3] / learnt[0]; math.Abs(slope-10) > 1.5 {
				t.Errorf("the shape has slope %v, want 10", slope)
			}
			var means [4][batches]float64
			for i := range batches * batch {
				step()
				for k, value := range []float64{x[0], x[1], x[2], (x[0] - digamma3) * (x[0] - digamma3)} {
					means[k][i/batch] += value / batch
				}
			}
			for k := range means {
				if mean, sd := stat.MeanStdDev(means[k][:], nil); math.Abs(mean-want[k]) > 4*sd/math.Sqrt(batches) {
					t.Errorf("moment %d is %v, want %v", k, mean, want[k])
				}
			}
			if !slices.Equal(learnt, shape.factor) {
				t.Error("the shape changed after the warm-up")
			}
		})
	}
}

// windowEnds runs a schedule on a log density that climbs steeply for so many sweeps.
func windowEnds(warmup, climb int) (ends []int) {
	s := newSchedule(warmup, 1)
	for sweep := 1; sweep <= warmup; sweep++ {
		if s.advance(100 * float64(min(sweep, climb))) {
			ends = append(ends, sweep)
		}
	}
	return ends
}

func TestWindowsEndInsideTheWarmup(t *testing.T) {
	for warmup := range 2000 {
		ends, previous := windowEnds(warmup, warmup%300), 0
		for _, end := range ends {
			if end-previous < firstLength || end > warmup-warmup/10 {
				t.Fatalf("a warm-up of %d has windows that end at %v", warmup, ends)
			}
			previous = end
		}
		if warmup >= 30 && len(ends) == 0 {
			t.Fatalf("a warm-up of %d has no window", warmup)
		}
	}
}

func TestWindowsGrowOnlyOnceTheChainHasArrived(t *testing.T) {
	for climb, want := range map[int][]int{
		0:   {15, 30, 45, 60, 75, 105, 165, 285, 525, 900},
		120: {15, 30, 45, 60, 75, 90, 105, 120, 135, 165, 225, 345, 585, 900},
	} {
		if got := windowEnds(1000, climb); !slices.Equal(got, want) {
			t.Errorf("after a climb of %d the windows end at %v, want %v", climb, got, want)
		}
	}
}

func TestGuessRefusesAnIndefiniteCovariance(t *testing.T) {
	shape := NewShape([]float64{0, 0}, 0, true)
	if shape.Guess([]float64{5, 5}, []float64{1, 2, 2, 1}) || shape.whiten([]float64{3, 4}) != 25 {
		t.Error("an indefinite guess changed the shape")
	}
	if !shape.Guess([]float64{1, 1}, []float64{4, 2, 2, 2}) || shape.whiten([]float64{3, 3}) != 2 {
		t.Error("a good guess was not taken")
	}
}

func BenchmarkSweep(b *testing.B) {
	for name, build := range sweeps {
		b.Run(name, func(b *testing.B) {
			s, x := random.New(1, 0), []float64{1, 10, 0.1}
			move, logDensity := build(NewShape(x, 1000, true)), skewed(x)
			for b.Loop() {
				logDensity = move(s, x, logDensity)
			}
		})
	}
}

func BenchmarkShift(b *testing.B) {
	for _, d := range []int{3, kernelFrom - 1, kernelFrom, 10, 50} {
		b.Run(strconv.Itoa(d), func(b *testing.B) {
			x, z := make([]float64, d), make([]float64, d)
			shape := NewShape(x, 0, true)
			for b.Loop() {
				shape.Shift(x, x, 1, z)
			}
		})
	}
}

// adapt ends a sweep, as a sampler does.
func (m *Metropolis) adapt(x []float64) {
	if m.shape.Observe(x, math.NaN()) {
		m.Restart()
	}
}
