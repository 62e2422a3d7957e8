package series

import (
	"math"
	"slices"
)

func mapped(values []float64, f func(float64) float64) []float64 {
	result := make([]float64, len(values))
	for i, x := range values {
		result[i] = f(x)
	}
	return result
}

func difference(values []float64, times int) []float64 {
	if times == 0 {
		return values
	}
	values = slices.Clone(values)
	for range times {
		for i, next := range values[1:] {
			values[i] = next - values[i]
		}
		values = values[:len(values)-1]
	}
	return values
}

func seasonalDifference(values []float64, lag int) []float64 {
	if lag == 0 {
		return values
	}
	differences := make([]float64, len(values)-lag)
	for i := range differences {
		differences[i] = values[i+lag] - values[i]
	}
	return differences
}

func smooth(values []float64, width int) []float64 {
	if width < 2 {
		return values
	}
	means := windowSums(values, width)
	for i := range means {
		means[i] /= float64(width)
	}
	if width%2 == 1 {
		return means
	}
	for i, next := range means[1:] {
		means[i] = (means[i] + next) / 2
	}
	return means[:len(means)-1]
}

// windowSums adds up every run of width values, as the end of one block plus the start of the next.
// Unlike a running sum it never subtracts, so a spike or a gap spoils only the windows that hold it.
func windowSums(values []float64, width int) []float64 {
	sums := make([]float64, len(values)-width+1)
	for block := 0; block < len(sums); block += width {
		tail := 0.0
		for i := block + width - 1; i >= block; i-- {
			tail += values[i]
			if i < len(sums) {
				sums[i] = tail
			}
		}
		head := 0.0
		for i := block + 1; i < min(block+width, len(sums)); i++ {
			head += values[i+width-1]
			sums[i] += head
		}
	}
	return sums
}

// extremes skips missing values; if all are, low is above high.
func extremes(values []float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, x := range values {
		if x < low {
			low = x
		}
		if x > high {
			high = x
		}
	}
	return low, high
}

// meanAndSD skips missing values. It works in units of their range, so that neither an offset nor
// an extreme scale costs digits.
func meanAndSD(values []float64) (mean, sd float64) {
	low, high := extremes(values)
	span := high - low
	var count, sum, squares float64
	for _, x := range values {
		if !math.IsNaN(x) {
			count++
			sum += (x - low) / span
		}
	}
	mean = low + float64(span*(sum/count))
	for _, x := range values {
		if !math.IsNaN(x) {
			deviation := (x - mean) / span
			squares += float64(deviation * deviation)
		}
	}
	return mean, span * math.Sqrt(squares/(count-1))
}
