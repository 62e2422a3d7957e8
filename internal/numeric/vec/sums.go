package vec

import "math"

// A component's sums begin with those of 1, e and e², for its residuals e.
const residualSums = 3

// masksPay reports whether sumByMask, whose work grows with the components, is faster than sumByList. That is
// so if there are few sums, as at order 0, or if there are few components and their sums fit in the L1 cache.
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
		own := sums[int(labels[i])*stride+i%Lanes:]
		own[0]++
		own[Lanes] += e
		own[2*Lanes] = math.FMA(e, e, own[2*Lanes])
		at, lags := residualSums*Lanes, y[i:][:order]
		for row, x := range lags {
			own[at] += x
			own[at+Lanes] = math.FMA(x, e, own[at+Lanes])
			at += 2 * Lanes
			for _, other := range lags[:row+1] {
				own[at] = math.FMA(x, other, own[at])
				at += Lanes
			}
		}
	}
}

// For sumByList a component's sums come in rows of eight, the lags counted from the oldest. One
// row holds the residuals' sums. Then each eight lags have a row of their sums, and a row of their
// products with e. Last come the products of lags, in squares of 8×8 down to the diagonal.
func listSums(order int) int {
	groups := roundUp(order, Lanes) / Lanes
	return Lanes + 2*Lanes*groups + Lanes*Lanes*groups*(groups+1)/2
}

// listedLag returns where, after the first row, a lag's sum is. Its product with e is a row later.
func listedLag(lag int) int { return lag/Lanes*2*Lanes + lag%Lanes }

// listedProduct returns where, after the first row, the product of a lag and one up to it is.
func listedProduct(order, lag, other int) int {
	square := lag/Lanes*(lag/Lanes+1)/2 + other/Lanes
	return 2*roundUp(order, Lanes) + square*Lanes*Lanes + lag%Lanes*Lanes + other%Lanes
}

// sumByListGo defines the sumByList kernel, which adds the points listed to one component's sums
// after the first row, for an order of at least 1. It leaves the cells that are no sum undefined.
func sumByListGo(sums, y []float64, members []uint64, residuals []float64, order int) {
	for _, point := range members {
		lags := y[point:][:order]
		for lag, x := range lags {
			own := sums[listedLag(lag):]
			own[0], own[Lanes] = own[0]+x, math.FMA(x, residuals[point], own[Lanes])
			for first := 0; first <= lag; first += Lanes {
				row := sums[listedProduct(order, lag, first):]
				for j, other := range lags[first:min(first+Lanes, lag+1)] {
					row[j] = math.FMA(x, other, row[j])
				}
			}
		}
	}
}

// total adds up the lanes' parts of a sum.
func total(parts []float64) float64 {
	p := (*[Lanes]float64)(parts)
	return ((p[0] + p[1]) + (p[2] + p[3])) + ((p[4] + p[5]) + (p[6] + p[7]))
}
