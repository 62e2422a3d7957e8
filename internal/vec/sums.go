package vec

import "math"

// A component's sums begin with those of 1, e and e², for its residuals e.
const residualSums = 3

// masksPay reports whether sumByMask, whose work grows with the components, is faster than
// sumByLabel. It is for small sums, and for few components while their sums fit the first cache.
func masksPay(components, order int) bool {
	count := components * maskSums(order)
	return count <= 200 || (components <= 4 && count <= 600)
}

// maskSums counts a component's sums for sumByMask. After those of the residuals come, for each lag
// x from the oldest, the sums of x, of x·e, and of x times each lag up to itself.
func maskSums(order int) int { return residualSums + 2*order + order*(order+1)/2 }

// sumByMaskGo defines the sumByMask kernel, which adds n points to their components' sums. Each sum
// is kept in a part for each lane.
func sumByMaskGo(sums, y []float64, labels []uint64, residuals []float64, n, components, order int) {
	stride := len(sums) / components
	for i, e := range residuals[:n] {
		own := sums[int(labels[i])*stride+i%lanes:]
		own[0]++
		own[lanes] += e
		own[2*lanes] = math.FMA(e, e, own[2*lanes])
		at, lags := residualSums*lanes, y[i:][:order]
		for row, x := range lags {
			own[at] += x
			own[at+lanes] = math.FMA(x, e, own[at+lanes])
			at += 2 * lanes
			for _, other := range lags[:row+1] {
				own[at] = math.FMA(x, other, own[at])
				at += lanes
			}
		}
	}
}

// labelSums counts a component's sums for sumByLabel. They are rows, each padded to whole lanes:
// the residuals' sums, the lags', the lags times e, then each lag times those up to itself.
func labelSums(order int) int {
	count := lanes + 2*roundUp(order, lanes)
	for row := range order {
		count += roundUp(row+1, lanes)
	}
	return count
}

// sumByLabelGo defines the sumByLabel kernel, which adds n points to their components' sums, for an
// order of at least 1. What the padding holds afterwards is undefined.
func sumByLabelGo(sums, y []float64, labels []uint64, residuals []float64, n, stride, order int) {
	for i, e := range residuals[:n] {
		own, lags := sums[int(labels[i])*stride:], y[i:][:order]
		own[0]++
		own[1] += e
		own[2] = math.FMA(e, e, own[2])
		own = addRow(addRow(own[lanes:], 1, lags), e, lags)
		for row, x := range lags {
			own = addRow(own, x, lags[:row+1])
		}
	}
}

// addRow adds factor·x to the first row of sums, and returns the rows after it.
func addRow(sums []float64, factor float64, x []float64) []float64 {
	for j, sum := range sums[:len(x)] {
		sums[j] = math.FMA(factor, x[j], sum)
	}
	return sums[roundUp(len(x), lanes):]
}

// total adds up the lanes' parts of a sum.
func total(parts []float64) float64 {
	p := (*[lanes]float64)(parts)
	return ((p[0] + p[1]) + (p[2] + p[3])) + ((p[4] + p[5]) + (p[6] + p[7]))
}
