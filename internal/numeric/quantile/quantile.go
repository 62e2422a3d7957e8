// Package quantile finds the quantiles of a sample, by one definition throughout the project.
package quantile

import "math"

// Sorted interpolates linearly between sorted values, as R does by default (Hyndman and Fan's
// type 7). The probability lies from 0 to 1. Without values it gives NaN.
func Sorted(values []float64, probability float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	place, share := math.Modf(1 + float64(float64(len(values)-1)*probability))
	below := values[int(place)-1]
	if share == 0 || values[int(place)] == below {
		return below
	}
	return float64((1-share)*below) + float64(share*values[int(place)])
}
