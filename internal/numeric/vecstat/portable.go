package vecstat

import "math"

// wide is the number of partial sums while enough values remain; they are then folded into the lanes.
const wide = 4 * lanes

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

// deviationsGo sums a whole number of lanes of x, less origin.
func deviationsGo(sums *[lanes]float64, x []float64, origin float64) {
	var partial [wide]float64
	for ; len(x) >= wide; x = x[wide:] {
		for i, v := range (*[wide]float64)(x) {
			partial[i] += v - origin
		}
	}
	fold(sums, &partial)
	for i, v := range x {
		sums[i%lanes] += v - origin
	}
}

// subtractGo takes mean from a whole number of lanes of x, and sums the squares.
func subtractGo(sums *[lanes]float64, x []float64, mean float64) {
	var partial [wide]float64
	for ; len(x) >= wide; x = x[wide:] {
		for i := range partial {
			v := x[i] - mean
			x[i], partial[i] = v, math.FMA(v, v, partial[i])
		}
	}
	fold(sums, &partial)
	for i := range x {
		v := x[i] - mean
		x[i], sums[i%lanes] = v, math.FMA(v, v, sums[i%lanes])
	}
}

func fold(sums *[lanes]float64, partial *[wide]float64) {
	for i := range sums {
		sums[i] = partial[i] + partial[i+lanes] + partial[i+2*lanes] + partial[i+3*lanes]
	}
}

// risingGo counts the values at the start of x that are below those of next.
func risingGo(x, next []float64) int {
	for i, v := range x {
		if !(next[i] > v) {
			return i
		}
	}
	return len(x)
}

func keysGo(dst []uint32, x []float64, c *Curve) {
	for i, v := range x {
		dst[i] = uint32((c.Height(v) - c.Lowest) >> (c.Shift & 63))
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

// butterfliesGo replaces the complex numbers x + iy and u + iv by the first plus and minus w times the second.
func butterfliesGo(x, y, u, v []float64, w complex128) {
	for i := range x {
		re := math.FMA(-v[i], imag(w), float64(u[i]*real(w)))
		im := math.FMA(u[i], imag(w), float64(v[i]*real(w)))
		x[i], y[i], u[i], v[i] = x[i]+re, y[i]+im, x[i]-re, y[i]-im
	}
}
