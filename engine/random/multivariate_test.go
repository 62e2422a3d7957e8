package random_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/manychain/manychain/engine/random"
)

func moments(d int) (mean, covariance []float64) {
	for i := range d {
		mean = append(mean, float64(i-2))
		for j := range d {
			covariance = append(covariance, float64((1+i%3)*(1+j%3))*math.Pow(-0.7, math.Abs(float64(i-j))))
		}
	}
	return mean, covariance
}

func multivariate(tb testing.TB, d int) *random.Multivariate {
	tb.Helper()
	m, err := random.NewMultivariate(moments(d))
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

func TestMultivariateLaws(t *testing.T) {
	const df = 5
	s := random.New(1, 0)
	for _, d := range []int{1, 3, 19} {
		m, x, direction, scratch := multivariate(t, d), make([]float64, d), make([]float64, d), make([]float64, d)
		mean, covariance := moments(d)
		s.Normals(direction)
		v := mat.NewVecDense(d, direction)
		centre, sd := floats.Dot(direction, mean), math.Sqrt(mat.Inner(v, mat.NewSymDense(d, covariance), v))

		requireLaw(t, "a projection of the normal", func() float64 { m.Normal(s, x); return floats.Dot(direction, x) },
			distuv.Normal{Mu: centre, Sigma: sd}.CDF)
		requireLaw(t, "the normal's distance", func() float64 { m.Normal(s, x); return m.SquaredDistance(x, scratch) },
			distuv.ChiSquared{K: float64(d)}.CDF)
		requireLaw(t, "a projection of the t", func() float64 { m.StudentT(s, df, x); return floats.Dot(direction, x) },
			distuv.StudentsT{Mu: centre, Sigma: sd, Nu: df}.CDF)
		requireLaw(t, "the t's distance", func() float64 { m.StudentT(s, df, x); return m.SquaredDistance(x, scratch) / float64(d) },
			distuv.F{D1: float64(d), D2: df}.CDF)

		var factor mat.Cholesky
		factor.Factorize(mat.NewSymDense(d, covariance))
		want := stat.Mahalanobis(mat.NewVecDense(d, x), mat.NewVecDense(d, mean), &factor)
		if got := math.Sqrt(m.SquaredDistance(x, scratch)); math.Abs(got/want-1) > 1e-12 {
			t.Errorf("the distance is %v, not %v", got, want)
		}
	}
}

func TestBlocksOfSmallVectorsEqualSingleDraws(t *testing.T) {
	const d, count = 7, 39
	m := multivariate(t, d)
	for name, draw := range map[string]func(*random.Stream, []float64){
		"normal": m.Normal, "t": func(s *random.Stream, dst []float64) { m.StudentT(s, 4, dst) },
	} {
		// The odd cells at the end hold no whole draw, and must be left alone.
		block, singles, s := make([]float64, d*count+3), make([]float64, d*count+3), random.New(2, 0)
		draw(random.New(2, 0), block)
		for i := range count {
			draw(s, singles[i*d:][:d])
		}
		if !slices.Equal(block, singles) {
			t.Errorf("a block of %s draws differs from single ones", name)
		}
	}
}

func TestSetReplacesOrChangesNothing(t *testing.T) {
	m, before, after := multivariate(t, 2), make([]float64, 2), make([]float64, 2)
	m.Normal(random.New(3, 0), before)
	for _, bad := range [][2][]float64{
		{{0, 0}, {1, 2, 2, 1}}, {{0, 0}, {1, 0, 0, math.Inf(1)}}, {{0, math.NaN()}, {1, 0, 0, 1}}, {{0}, {1}}, {{}, {}},
	} {
		err := m.Set(bad[0], bad[1])
		m.Normal(random.New(3, 0), after)
		if err == nil || !slices.Equal(before, after) {
			t.Errorf("Set%v gives %v, and then the draw %v for %v", bad, err, after, before)
		}
	}
	random.New(3, 0).Normals(before)
	err := m.Set([]float64{0, 0}, []float64{4, 0, 0, 4})
	m.Normal(random.New(3, 0), after)
	if err != nil || after[0] != 2*before[0] || after[1] != 2*before[1] {
		t.Errorf("with variance 4 the normals %v became %v (%v)", before, after, err)
	}
}

func TestMultivariateDoesNotAllocate(t *testing.T) {
	m, s := multivariate(t, 9), random.New(4, 0)
	mean, covariance := moments(9)
	if allocations := testing.AllocsPerRun(10, func() {
		var x [9]float64
		m.Normal(s, x[:])
		m.StudentT(s, 4, x[:])
		if err := m.Set(mean, covariance); err != nil {
			t.Error(err)
		}
	}); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func BenchmarkMultivariate(b *testing.B) {
	const block = 64
	for _, d := range []int{4, 16, 64, 256} {
		m, s, dst := multivariate(b, d), random.New(1, 0), make([]float64, block*d)
		mean, covariance := moments(d)
		peer, _ := distmv.NewNormal(mean, mat.NewSymDense(d, covariance), s)
		for _, method := range []struct {
			name  string
			draws int
			draw  func()
		}{
			{"block", block, func() { m.Normal(s, dst) }},
			{"single", 1, func() { m.Normal(s, dst[:d]) }},
			{"gonum", 1, func() { peer.Rand(dst[:d]) }},
		} {
			b.Run(fmt.Sprint(d, "/", method.name), func(b *testing.B) {
				for done := 0; done < b.N; done += method.draws {
					method.draw()
				}
			})
		}
	}
}
