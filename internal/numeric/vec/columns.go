package vec

import "math"

// MapColumns multiplies z, in place, by a row-major upper triangular matrix of size rows, and writes
// the squared length that each column of z had. z is row-major too, with len(squares) columns, a
// multiple of Lanes. Unlike [Triangle], it fills every lane however small the matrix is.
func MapColumns(z, squares, upper []float64, size int) {
	columns := len(squares) &^ (Lanes - 1)
	if size == 0 || columns == 0 {
		clear(squares)
		return
	}
	active.mapColumns(z[:size*columns], squares, upper[:size*size], size, columns)
}

func mapColumnsGo(z, squares, upper []float64, size, columns int) {
	clear(squares)
	for i := range size {
		row, entries := z[i*columns:][:columns], upper[i*size:][:size]
		for t, x := range row {
			squares[t] += float64(x * x)
			row[t] = 0 + float64(entries[i]*x)
		}
		for j := i + 1; j < size; j++ {
			for t, x := range z[j*columns:][:columns] {
				row[t] += float64(entries[j] * x)
			}
		}
	}
}

// SpreadColumns scales each column of z, laid out as for [MapColumns], by the root of its variance,
// and adds each row's mean.
func SpreadColumns(z, variances, means []float64) {
	if size, columns := len(means), len(variances)&^(Lanes-1); size > 0 && columns > 0 {
		active.spreadColumns(z[:size*columns], variances, means, size, columns)
	}
}

func spreadColumnsGo(z, variances, means []float64, size, columns int) {
	for t, variance := range variances[:columns] {
		sd := math.Sqrt(variance)
		for i, mean := range means[:size] {
			z[i*columns+t] = mean + float64(sd*z[i*columns+t])
		}
	}
}
