//go:build !amd64 || noasm

package vecstat

func extremes(x []float64) (low, high float64) { return extremesGo(x) }

func affine(dst, x []float64, scale, shift float64) { affineGo(dst, x, scale, shift) }

func square(x []float64, shift float64) { squareGo(x, shift) }

func deviations(sums *[lanes]float64, x []float64, origin float64) { deviationsGo(sums, x, origin) }

func subtract(sums *[lanes]float64, x []float64, mean float64) { subtractGo(sums, x, mean) }

func products(sums *LagSums, early, late []float64) { productsGo(sums, early, late) }

func rising(x, next []float64) int { return risingGo(x, next) }

func keys(dst []uint32, x []float64, c *Curve) { keysGo(dst, x, c) }

func butterflies(x, y, u, v []float64, w complex128) { butterfliesGo(x, y, u, v, w) }
