package moments

import "math"

// The functions that fill lanes take a whole number of them.

func extremesGo(x []float64) (low, high float64) {
	low, high = x[0], x[0]
	for _, v := range x {
		switch {
		case v < low:
			low = v
		case v > high:
			high = v
		case math.IsNaN(v):
			return v, v
		}
	}
	return low, high
}

func affineGo(dst, x []float64, scale, shift float64) {
	for i, v := range x {
		dst[i] = math.FMA(v, scale, shift)
	}
}

func squareGo(x []float64, shift float64) {
	for i, v := range x {
		x[i] = (v + shift) * (v + shift)
	}
}

func deviationsGo(sums *[lanes]float64, x []float64, origin float64) {
	*sums = [lanes]float64{}
	for i, v := range x {
		sums[i%lanes] += v - origin
	}
}

func subtractGo(squares *[lanes]float64, x []float64, mean float64) {
	*squares = [lanes]float64{}
	for i, v := range x {
		v -= mean
		x[i] = v
		squares[i%lanes] = math.FMA(v, v, squares[i%lanes])
	}
}

// productsGo needs late to be Lags longer than early.
func productsGo(sums *LagSums, early, late []float64) {
	const stretch = 1024 // stays in the first cache while each lane passes over it
	for from := 0; from < len(early); from += stretch {
		to := min(from+stretch, len(early))
		for lane := range lanes {
			s0, s1, s2, s3 := sums[0][lane], sums[1][lane], sums[2][lane], sums[3][lane]
			s4, s5, s6, s7 := sums[4][lane], sums[5][lane], sums[6][lane], sums[7][lane]
			for i := from + lane; i < to; i += lanes {
				a, b := early[i], (*[Lags]float64)(late[i:])
				s0, s1, s2, s3 = math.FMA(a, b[0], s0), math.FMA(a, b[1], s1), math.FMA(a, b[2], s2), math.FMA(a, b[3], s3)
				s4, s5, s6, s7 = math.FMA(a, b[4], s4), math.FMA(a, b[5], s5), math.FMA(a, b[6], s6), math.FMA(a, b[7], s7)
			}
			sums[0][lane], sums[1][lane], sums[2][lane], sums[3][lane] = s0, s1, s2, s3
			sums[4][lane], sums[5][lane], sums[6][lane], sums[7][lane] = s4, s5, s6, s7
		}
	}
}
