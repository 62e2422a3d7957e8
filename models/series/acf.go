package series

import (
	"fmt"
	"math"

	"github.com/manychain/manychain/diag"
)

// maxLags limits the lags, since the time of the partial autocorrelations grows as their square.
const maxLags = 20_000

// Correlogram holds a series' autocorrelations.
type Correlogram struct {
	// N counts the values that are not missing.
	N int `json:"n"`
	// Band is 1.96/√N: for independent noise, 95% of the correlations lie within it of 0.
	Band float64 `json:"band"`
	// Lags rise from 1.
	Lags []Correlation `json:"lags"`
}

// Correlation is the autocorrelation at one lag, and the partial one that is left once the shorter
// lags are allowed for.
type Correlation struct {
	Lag  int     `json:"lag"`
	ACF  float64 `json:"acf"`
	PACF float64 `json:"pacf"`
}

// ACF returns the correlations at lags 1 to lags, as R's acf and pacf give them. If values are missing, each
// lag uses the pairs in which both are present, and a lag without such a pair is NaN. Such estimates can be
// inconsistent with each other, and the partial correlations are NaN from the first lag at which they are.
func ACF(values []float64, lags int) (*Correlogram, error) {
	if err := checkValues(values, false); err != nil {
		return nil, err
	}
	if err := checkVaries(values); err != nil {
		return nil, err
	}
	if most := min(len(values)-1, maxLags); lags < 1 || lags > most {
		return nil, fmt.Errorf("%d lags are outside the limit of 1 to %d for this series", lags, most)
	}
	mean, sd := meanAndSD(values)
	var missing []int
	filled := make([]float64, len(values))
	for t, x := range values {
		if math.IsNaN(x) {
			missing = append(missing, t)
		} else {
			filled[t] = (x - mean) / sd
		}
	}
	acf := make([]float64, lags+1)
	diag.Autocorrelation(acf, filled)
	n := len(values) - len(missing)
	for lag := 1; lag <= lags; lag++ {
		if pairs := wholePairs(values, missing, lag); pairs > 0 {
			acf[lag] = max(-1, min(1, acf[lag]*float64(n)/float64(pairs+lag)))
		} else {
			acf[lag] = math.NaN()
		}
	}
	result := &Correlogram{N: n, Band: 1.96 / math.Sqrt(float64(n))}
	for i, pacf := range partials(acf) {
		result.Lags = append(result.Lags, Correlation{i + 1, acf[i+1], pacf})
	}
	return result, nil
}

func wholePairs(values []float64, missing []int, lag int) int {
	pairs := len(values) - lag
	for _, t := range missing {
		if t+lag < len(values) {
			pairs--
		}
		if t >= lag && !math.IsNaN(values[t-lag]) {
			pairs--
		}
	}
	return pairs
}

// partials is the Durbin–Levinson recursion, from correlations that start at lag 0.
func partials(acf []float64) []float64 {
	pacf := make([]float64, len(acf)-1)
	phi, previous := make([]float64, len(pacf)), make([]float64, len(pacf))
	unexplained := 1.0
	for order := range pacf {
		partial := acf[order+1]
		for j, weight := range previous[:order] {
			partial -= weight * acf[order-j]
		}
		partial /= unexplained
		if math.Abs(partial) > 1 {
			partial = math.NaN()
		}
		for j, weight := range previous[:order] {
			phi[j] = weight - partial*previous[order-1-j]
		}
		phi[order], pacf[order] = partial, partial
		unexplained *= 1 - partial*partial
		phi, previous = previous, phi
	}
	return pacf
}
