// Package finite has the test that package math lacks.
package finite

import "math"

// Is reports whether x is neither NaN nor infinite.
func Is(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
