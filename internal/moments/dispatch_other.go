package moments

func extremes(x []float64) (low, high float64) { return extremesGo(x) }

func affine(dst, x []float64, scale, shift float64) { affineGo(dst, x, scale, shift) }

func square(x []float64, shift float64) { squareGo(x, shift) }

func deviations(sums *[lanes]float64, x []float64, origin float64) { deviationsGo(sums, x, origin) }

func subtract(squares *[lanes]float64, x []float64, mean float64) { subtractGo(squares, x, mean) }

func products(sums *LagSums, early, late []float64) { productsGo(sums, early, late) }
