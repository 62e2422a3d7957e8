package dense

import "math"

// These functions work on a lower triangle packed column by column, in scalar loops. For a small
// matrix that is quicker than unpacking it and calling a kernel for each short column.

// PackedCholesky is [Cholesky] for a packed triangle of n rows.
func PackedCholesky(a []float64, n int) bool {
	for ; n > 0; n-- {
		pivot, column, rest := a[0], a[1:n], a[n:]
		if !isPivot(pivot) {
			return false
		}
		// The next pivot does not wait for the square root.
		inverse, root := 1/pivot, math.Sqrt(pivot)
		for k, x := range column {
			weight, below := x*inverse, column[k:]
			later := rest[:len(below)]
			for i, y := range below {
				later[i] -= float64(weight * y)
			}
			column[k], rest = weight*root, rest[len(below):]
		}
		a[0], a = root, a[n:]
	}
	return true
}

// PackedCholeskyBackward is [CholeskyBackward] for packed triangles of n rows.
func PackedCholeskyBackward(adjoint, factor []float64, n int) {
	start := len(factor)
	for size := 1; size <= n; size++ {
		start -= size
		column, rest := factor[start+1:start+size], adjoint[start+size:]
		owed := adjoint[start+1:][:len(column)]
		inverse, diagonal := 1/factor[start], adjoint[start]
		for k, x := range column {
			below := column[k+1:]
			done, owedBelow := rest[1:][:len(below)], owed[k+1:][:len(below)]
			total := float64(2 * rest[0] * x)
			for i, y := range below {
				total += float64(done[i] * y)
				owedBelow[i] -= float64(done[i] * x)
			}
			owed[k] = (owed[k] - total) * inverse
			diagonal -= float64(owed[k] * x)
			rest = rest[len(below)+1:]
		}
		adjoint[start] = 0.5 * inverse * diagonal
	}
}

func isPivot(x float64) bool { return x > 0 && x <= math.MaxFloat64 }
