package series

import (
	"math"
	"testing"

	"github.com/manychain/manychain/internal/datasets"
)

// The figures are R's acf and pacf, with na.pass.
func TestACFEqualsR(t *testing.T) {
	gappy := datasets.Nile()
	for _, i := range []int{2, 3, 49, 99} {
		gappy[i] = nan
	}
	nileACF := []float64{0.498408184133, 0.384576903905, 0.327860437523, 0.239191169941}
	nilePACF := []float64{0.498408184133, 0.181171005438, 0.110896993116, 0.006175636079}
	for name, c := range map[string]struct {
		values, acf, pacf []float64
		n                 int
	}{
		"whole":  {datasets.Nile(), nileACF, nilePACF, 100},
		"offset": {mapped(datasets.Nile(), func(x float64) float64 { return x + 1e12 }), nileACF, nilePACF, 100},
		"tiny":   {mapped(datasets.Nile(), func(x float64) float64 { return x * 1e-200 }), nileACF, nilePACF, 100},
		"gappy": {gappy, []float64{0.472664578567, 0.335072322265, 0.340899551874, 0.214783448356},
			[]float64{0.472664578567, 0.143783435010, 0.180575086871, -0.031765718363}, 96},
	} {
		got, err := ACF(c.values, 4)
		if err != nil {
			t.Fatal(name, err)
		}
		if got.N != c.n || !near(got.Band, 1.96/math.Sqrt(float64(c.n))) {
			t.Errorf("%s: n %d, band %g", name, got.N, got.Band)
		}
		for i, lag := range got.Lags {
			if lag.Lag != i+1 || math.Abs(lag.ACF-c.acf[i]) > 1e-7 || math.Abs(lag.PACF-c.pacf[i]) > 1e-7 {
				t.Errorf("%s: got %+v, want %g and %g", name, lag, c.acf[i], c.pacf[i])
			}
		}
	}
}

func TestLagWithoutPairsIsUndefined(t *testing.T) {
	got, err := ACF([]float64{1, nan, 3, nan, 2, nan, 5}, 2)
	if err != nil || !math.IsNaN(got.Lags[0].ACF) || math.IsNaN(got.Lags[1].ACF) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestACFRefuses(t *testing.T) {
	for _, lags := range []int{-1, 0, 100} {
		if _, err := ACF(datasets.Nile(), lags); err == nil {
			t.Errorf("%d lags accepted", lags)
		}
	}
	for _, values := range [][]float64{nil, {2, 2, 2}, {nan, nan}, {1, math.Inf(1), 2}} {
		if _, err := ACF(values, 1); err == nil {
			t.Errorf("%v accepted", values)
		}
	}
}
