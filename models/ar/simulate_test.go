package ar

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models"
)

func TestSimulateStartsStationary(t *testing.T) {
	const series, phi1, phi2, sigma2 = 5000, 0.5, 0.4, 4
	s, at := random.New(1, 0), [4][]float64{}
	for range series {
		for i, value := range must(Simulate(s, len(at), models.Parameters{"intercept": {3}, "phi": {phi1, phi2}, "sigma2": {sigma2}})) {
			at[i] = append(at[i], value)
		}
	}
	variance := sigma2 * (1 - phi2) / (1 + phi2) / ((1-phi2)*(1-phi2) - phi1*phi1)
	correlation := phi1 / (1 - phi2)
	for i, values := range at {
		checkNear(t, "the mean", stat.Mean(values, nil), 3/(1-phi1-phi2), 4*math.Sqrt(variance/series))
		checkRelative(t, "the variance", stat.Variance(values, nil), variance, 4*math.Sqrt(2.0/series))
		if i > 0 {
			checkNear(t, "the correlation", stat.Correlation(values, at[i-1], nil), correlation, 4*(1-correlation*correlation)/math.Sqrt(series))
		}
	}
}

func TestUnitRootStartsAtZero(t *testing.T) {
	for _, phi := range [][]float64{{1}, {0.7, 0.3}, {0.1, 0.2, 0.7}} {
		checkNear(t, "the first value", must(Simulate(random.New(1, 0), 5, models.Parameters{"phi": phi}))[0], 0, 4)
	}
}

func TestSimulateRefuses(t *testing.T) {
	for n, parameters := range map[int]models.Parameters{0: nil, 1 << 30: nil, 5: {"sigma2": {0}}, 6: {"mu": {1}}, 7: {"phi": make([]float64, 501)}, 5000: {"phi": {2}}} {
		if _, err := Simulate(random.New(1, 0), n, parameters); err == nil {
			t.Errorf("%d values with %v accepted", n, parameters)
		}
	}
}
