package vec

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/manychain/manychain/internal/machine/limits"
)

type component struct {
	logPeak, precision, mean float64
	slopes                   []float64
}

func (c component) residual(y []float64, t int) float64 {
	e := y[t] - c.mean
	for j, slope := range c.slopes {
		e -= slope * y[t-1-j]
	}
	return e
}

type problem struct {
	y          []float64
	order      int
	components []component
}

func normals(rng *rand.Rand, n int, sd float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = sd * rng.NormFloat64()
	}
	return values
}

func newProblem(points, components, order int) problem {
	rng := rand.New(rand.NewPCG(uint64(points), uint64(components<<16+order)))
	p := problem{y: normals(rng, points+order, 2), order: order}
	for range components {
		slopes := normals(rng, order, 0.5/math.Sqrt(float64(order)))
		p.components = append(p.components, component{rng.NormFloat64(), 0.2 + rng.Float64(), 2 * rng.NormFloat64(), slopes})
	}
	return p
}

func (p problem) String() string {
	return fmt.Sprintf("n=%d,K=%d,order=%d", len(p.y)-p.order, len(p.components), p.order)
}

func (p problem) allocator(l level) *Allocator {
	a := NewAllocator(NewSeries(p.y, 0, p.order), len(p.components), rand.NewPCG(1, 2).Uint64)
	a.level = l
	for k, c := range p.components {
		a.Set(k, c.logPeak, c.precision, c.mean, c.slopes)
	}
	return a
}

func (p problem) logWeights(t int) []float64 {
	logs := make([]float64, len(p.components))
	for k, c := range p.components {
		e := c.residual(p.y, t)
		logs[k] = c.logPeak - c.precision*e*e/2
	}
	return logs
}

func products(a *Allocator, k int, intercept bool) []float64 {
	matrix := make([]float64, (a.order+2)*(a.order+2))
	a.Products(k, intercept, matrix)
	return matrix
}

func vectorLevels() []level {
	return [][]level{portable: nil, neon: {neon}, avx2: {avx2}, avx512: {avx2, avx512}}[supported()]
}

func allLevels() []level { return append(vectorLevels(), portable) }

func sameBits(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
}

// guard moves a buffer between cells that must not change, and returns their check.
func guard[T float64 | uint64](buffer *[]T, mark T) (intact func() bool) {
	const margin = 2 * groupPoints
	marks := slices.Repeat([]T{mark}, margin)
	space := slices.Concat(marks, *buffer, marks)
	*buffer = space[margin : len(space)-margin : len(space)-margin]
	return func() bool {
		return slices.Equal(space[:margin], marks) && slices.Equal(space[len(space)-margin:], marks)
	}
}

// outcome lists everything that two sweeps tell. The second shows that the generators moved alike.
func outcome(t *testing.T, p problem, l level) []float64 {
	t.Helper()
	a := p.allocator(l)
	const mark = 1e15
	guards := []func() bool{
		guard(&a.values, mark), guard(&a.terms, mark), guard(&a.likelihood, mark), guard(&a.residuals, mark),
		guard(&a.sums, mark), guard(&a.generator, mark), guard(&a.labels, mark), guard(&a.members, mark),
	}
	var results []float64
	for range 2 {
		results = append(results, a.LogLikelihood(), a.Allocate())
		for k := range p.components {
			results = append(results, products(a, k, true)...)
		}
	}
	for i, intact := range guards {
		if !intact() {
			t.Fatalf("%v, %v: a kernel wrote outside buffer %d", l, p, i)
		}
	}
	return results
}

func requireSameBits(t *testing.T, p problem) {
	t.Helper()
	want := outcome(t, p, portable)
	for _, l := range vectorLevels() {
		if !sameBits(outcome(t, p, l), want) {
			t.Fatalf("%v differs from the portable kernels at %v", l, p)
		}
	}
}

func TestLevelsAgreeAtEveryTailLength(t *testing.T) {
	for _, start := range []int{0, blockPoints - groupPoints, 2 * blockPoints} {
		for tail := 1; tail <= 2*groupPoints+1; tail++ {
			for _, size := range [][2]int{{1, 0}, {3, 0}, {2, 2}, {5, 9}} {
				requireSameBits(t, newProblem(start+tail, size[0], size[1]))
			}
		}
	}
}

func TestLevelsAgreeAtEverySize(t *testing.T) {
	for components := 1; components <= limits.Components; components++ {
		requireSameBits(t, newProblem(100, components, 0))
		requireSameBits(t, newProblem(100, components, 1))
	}
	for order := range 40 {
		requireSameBits(t, newProblem(70, 1, order))
		requireSameBits(t, newProblem(70, 4, order))
	}
	requireSameBits(t, newProblem(37, 3, limits.Order))
}

func TestLevelsAgreeOnExtremes(t *testing.T) {
	for _, spoil := range []func(p problem){
		func(p problem) { p.y[50] = 1e7 },
		func(p problem) { p.y[50] = -1e100 },
		func(p problem) { p.components[0].logPeak = math.Inf(-1) },
		func(p problem) { p.components[1].logPeak = -1e6 },
		func(p problem) { p.components[2].mean = 1e200 },
		func(p problem) { p.components[1].precision = 1e300 },
		func(p problem) { p.components[1] = p.components[0] },
		func(p problem) {
			for k := range p.components {
				p.components[k].logPeak, p.components[k].precision = 0, 1e-20*float64(k)
			}
		},
	} {
		p := newProblem(101, 3, 1)
		spoil(p)
		requireSameBits(t, p)
		requireLikelihood(t, p)
	}
}

func requireLikelihood(t *testing.T, p problem) {
	t.Helper()
	want := 0.0
	for i := p.order; i < len(p.y); i++ {
		want += floats.LogSumExp(p.logWeights(i))
	}
	for _, l := range allLevels() {
		a := p.allocator(l)
		for _, got := range []float64{a.LogLikelihood(), a.Allocate()} {
			if !(math.Abs(got-want) < 5e-11*float64(len(p.y))+1e-13*math.Abs(want)) {
				t.Errorf("%v, %v: the log likelihood is %v, not %v", l, p, got, want)
			}
		}
	}
}

func TestLogLikelihoodMatchesPlainEvaluation(t *testing.T) {
	for _, size := range [][3]int{{1, 1, 0}, {499, 3, 0}, {20000, 2, 2}, {700, 64, 3}, {40, 2, 500}} {
		requireLikelihood(t, newProblem(size[0], size[1], size[2]))
	}
	// Equal components give the largest totals, and so the products nearest to overflow.
	p := newProblem(3*blockPoints, 1, 0)
	p.components = slices.Repeat(p.components, limits.Components)
	requireLikelihood(t, p)
}

func (p problem) plainProducts(labels []uint64, k int, intercept bool) []float64 {
	matrix := make([]float64, (p.order+2)*(p.order+2))
	for t := p.order; t < len(p.y); t++ {
		if int(labels[t-p.order]) != k {
			continue
		}
		row := slices.Concat([]float64{p.components[k].residual(p.y, t)}, p.y[t-p.order:t])
		if intercept {
			row = append(row, 1)
		}
		slices.Reverse(row)
		for i, x := range row {
			floats.AddScaled(matrix[i*len(row):][i:len(row)], x, row[i:])
		}
	}
	return matrix
}

func TestSumsAreThoseOfTheLabels(t *testing.T) {
	for _, size := range [][2]int{{3, 0}, {2, 3}, {20, 3}, {2, 33}} {
		p := newProblem(blockPoints-5, size[0], size[1])
		a := p.allocator(active)
		a.Allocate()
		for k := range p.components {
			for _, intercept := range []bool{true, false} {
				got, want := products(a, k, intercept), p.plainProducts(a.labels, k, intercept)
				if !floats.EqualApprox(got, want, 1e-10) {
					t.Errorf("%v: component %d has sums %v, not %v", p, k, got, want)
				}
			}
		}
	}
}

func TestSumsGatherEveryBlock(t *testing.T) {
	for _, order := range []int{0, 33} {
		p := newProblem(3*blockPoints+7, 1, order)
		a := p.allocator(active)
		a.Allocate()
		if got, want := products(a, 0, true), p.plainProducts(make([]uint64, len(p.y)), 0, true); !floats.EqualApprox(got, want, 1e-10) {
			t.Errorf("%v: the sums are %v, not %v", p, got, want)
		}
	}
}

func TestLabelsFollowTheWeightsIndependently(t *testing.T) {
	const sweeps = 20000
	p := newProblem(40, 4, 1)
	a := p.allocator(active)
	var counts [40][4]float64
	var firsts, firstsSquared float64
	for range sweeps {
		a.Allocate()
		for i := range counts {
			counts[i][a.labels[i]]++
		}
		count, _, _ := a.Residuals(0)
		firsts, firstsSquared = firsts+count, firstsSquared+count*count
	}
	wantVariance := 0.0
	for i := range counts {
		logs := p.logWeights(i + 1)
		for k, count := range counts[i] {
			chance := math.Exp(logs[k] - floats.LogSumExp(logs))
			if math.Abs(count-sweeps*chance) > 2+4.5*math.Sqrt(sweeps*chance*(1-chance)) {
				t.Errorf("point %d went to component %d in %v sweeps, not %.0f", i, k, count, sweeps*chance)
			}
			if k == 0 {
				wantVariance += chance * (1 - chance)
			}
		}
	}
	// Lanes that shared their random numbers would make a count vary too much.
	variance := firstsSquared/sweeps - firsts*firsts/sweeps/sweeps
	if math.Abs(variance/wantVariance-1) > 4.5*math.Sqrt(2.0/sweeps) {
		t.Errorf("a count has variance %v, not %v", variance, wantVariance)
	}
}

func TestExp2IsAccurate(t *testing.T) {
	for x := 0.0; x > LowestPower; x -= 0.00731 {
		if got, want := exp2(x), math.Exp2(x); math.Abs(got/want-1) > 5e-11 {
			t.Fatalf("exp2(%v) = %v, not %v", x, got, want)
		}
	}
}

func TestAllocateAllocatesNoMemory(t *testing.T) {
	for _, l := range allLevels() {
		a := newProblem(600, 3, 2).allocator(l)
		if allocations := testing.AllocsPerRun(5, func() { a.Allocate() }); allocations > 0 {
			t.Errorf("%v: %v allocations in a sweep", l, allocations)
		}
	}
}

func BenchmarkAllocator(b *testing.B) {
	for _, size := range [][3]int{{500, 3, 0}, {600, 2, 2}, {600, 6, 3}, {600, 14, 3}, {600, 2, 12}, {600, 64, 0}, {600, 3, 100}} {
		p := newProblem(size[0], size[1], size[2])
		for _, l := range allLevels() {
			a := p.allocator(l)
			for name, sweep := range map[string]func() float64{"likelihood": a.LogLikelihood, "allocate": a.Allocate} {
				b.Run(fmt.Sprintf("%v/%v/%s", p, l, name), func(b *testing.B) {
					for b.Loop() {
						sweep()
					}
				})
			}
		}
	}
}
