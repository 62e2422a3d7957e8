package vec

import (
	"math"

	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/numeric/elementary"
)

// blockPoints is the number of points that are assigned and then summed while they are in the cache. Each
// point's scaled weights add up to between 1/2 and 64, so the product of those totals in one lane of a block
// cannot overflow.
const blockPoints = 512

// Series is the data of a mixture of autoregressions, which all chains share. Each value from
// index order on is a point, with the order values before it as its lags. Order 0 is a plain mixture.
type Series struct {
	values        []float64 // and room for the kernels to read past the end
	points, order int
}

// NewSeries copies y less a centre. There must be more values than the order.
func NewSeries(y []float64, centre float64, order int) *Series {
	values := aligned[float64](len(y) + groupPoints)
	for i, value := range y {
		values[i] = value - centre
	}
	return &Series{values: values, points: len(y) - order, order: order}
}

// Values returns the centred values, which must not be changed.
func (s *Series) Values() []float64 { return s.values[:s.points+s.order] }

// Allocator assigns a series' points to components at random, for one chain. Its size does not
// grow with the series, and once it is built it allocates no memory.
type Allocator struct {
	Series
	level      level
	components int
	byMask     bool
	stride     int // between the components' sums

	terms, likelihood, residuals, sums []float64
	generator, labels, members         []uint64
}

// NewAllocator returns an allocator for 1 to limits.Components components, whose generators take
// their seeds from the function given.
func NewAllocator(series *Series, components int, seed func() uint64) *Allocator {
	block := min(blockPoints, roundUp(series.points, groupPoints))
	a := &Allocator{
		Series: *series, level: active, components: components,
		byMask:     masksPay(components, series.order),
		terms:      aligned[float64](components * (slopeTerms + series.order)),
		likelihood: aligned[float64](2 * Lanes),
		residuals:  aligned[float64](block),
		generator:  aligned[uint64](4 * Lanes),
		labels:     aligned[uint64](block),
	}
	if a.byMask {
		a.stride = Lanes * maskSums(series.order)
	} else {
		a.stride, a.members = listSums(series.order), aligned[uint64](block)
	}
	a.sums = aligned[float64](components * a.stride)
	for i := range a.generator {
		a.generator[i] = seed()
	}
	return a
}

// Generator returns the state of the random generators, for checkpoints to save and overwrite.
func (a *Allocator) Generator() []uint64 { return a.generator }

// Set gives component k the weighted density exp(logPeak − precision·e²/2), where the residual e of
// y[t] is y[t] − mean − Σ slopes[j]·y[t−1−j].
func (a *Allocator) Set(k int, logPeak, precision, mean float64, slopes []float64) {
	own := a.terms[k*(slopeTerms+a.order):][:slopeTerms+a.order]
	own[peakTerm], own[curvatureTerm], own[meanTerm] = logPeak*math.Log2E, precision*(math.Log2E/2), mean
	for j, slope := range slopes {
		own[len(own)-1-j] = slope
	}
}

// LogLikelihood returns the sum, over the points, of the log of the components' summed densities.
func (a *Allocator) LogLikelihood() float64 { return a.sweep(false) }

// Allocate draws a component for every point, keeps each component's sums, and returns the log likelihood.
func (a *Allocator) Allocate() float64 {
	clear(a.sums)
	return a.sweep(true)
}

func (a *Allocator) sweep(allocating bool) float64 {
	powers, products := a.likelihood[:Lanes], a.likelihood[Lanes:]
	for lane := range Lanes {
		powers[lane], products[lane] = 0, 1
	}
	for from := 0; from < a.points; from += blockPoints {
		y, n := a.values[from:], min(blockPoints, a.points-from)
		if allocating {
			a.allocateBlock(y, n)
		} else {
			a.level.weigh(y, n, a.terms, a.components, a.order, a.likelihood)
		}
		moveExponents(powers, products)
	}
	product := 1.0
	for _, factor := range products {
		product *= factor
	}
	return float64(total(powers)*math.Ln2) + elementary.Log(product)
}

func (a *Allocator) allocateBlock(y []float64, n int) {
	a.level.assign(y, n, a.terms, a.components, a.order, a.likelihood, a.generator, a.labels, a.residuals)
	if a.byMask {
		a.level.sumByMask(a.sums, y, a.labels, a.residuals, n, a.components, a.order)
	} else {
		a.sumByLists(y, a.labels[:n])
	}
}

// sumByLists sorts a block's points by label, and sums each component's.
func (a *Allocator) sumByLists(y []float64, labels []uint64) {
	// A component's cursor is first its count, then its list's start, and at last its list's end.
	var cursors [limits.Components]int
	for _, label := range labels {
		cursors[label]++
	}
	start := 0
	for k, count := range cursors[:a.components] {
		cursors[k], start = start, start+count
	}
	for point, label := range labels {
		a.members[cursors[label]] = uint64(point)
		cursors[label]++
	}
	start = 0
	for k, end := range cursors[:a.components] {
		own, members := a.sums[k*a.stride:], a.members[start:end]
		sum, squares := own[1], own[2]
		for _, point := range members {
			e := a.residuals[point]
			sum, squares = sum+e, math.FMA(e, e, squares)
		}
		own[0], own[1], own[2], start = own[0]+float64(len(members)), sum, squares, end
		if len(members) > 0 {
			a.level.sumByList(own[Lanes:], y, members, a.residuals, a.order)
		}
	}
}

// moveExponents brings each product back between 1 and 2. It is math.Frexp for positive numbers,
// at a fraction of the cost.
func moveExponents(powers, products []float64) {
	for lane, product := range products {
		bits := math.Float64bits(product)
		exponent := int64(bits>>52) - 1023
		powers[lane] += float64(exponent)
		products[lane] = math.Float64frombits(bits - uint64(exponent)<<52)
	}
}

// Residuals returns the number of points last allocated to component k, the sum of their
// residuals, and the sum of the squares. Residuals keep the digits that sums of values would lose.
func (a *Allocator) Residuals(k int) (count, sum, squares float64) {
	own := a.sums[k*a.stride:]
	if a.byMask {
		return total(own), total(own[Lanes:]), total(own[2*Lanes:])
	}
	return own[0], own[1], own[2]
}

// Products writes, for the points last allocated to component k, the sums of products of the row
// (1 if there is an intercept, the lags from 1, the residual) in the upper triangle of a row-major matrix.
func (a *Allocator) Products(k int, intercept bool, matrix []float64) {
	size := a.order + 1
	if intercept {
		size++
	}
	residual := size - 1
	count, sum, squares := a.Residuals(k)
	matrix[residual*size+residual] = squares
	if intercept {
		matrix[0], matrix[residual] = count, sum
	}
	// The kernels list the oldest lag first, and the matrix lists it last.
	listed, rest := a.sums[k*a.stride+Lanes:], a.sums[k*a.stride+residualSums*Lanes:]
	for age := range a.order {
		lag := residual - 1 - age
		row := matrix[lag*size:][:size]
		if a.byMask {
			sum, row[residual] = total(rest), total(rest[Lanes:])
			for other := range age + 1 {
				row[residual-1-other] = total(rest[(2+other)*Lanes:])
			}
			rest = rest[(3+age)*Lanes:]
		} else {
			sum, row[residual] = listed[listedLag(age)], listed[listedLag(age)+Lanes]
			for other := range age + 1 {
				row[residual-1-other] = listed[listedProduct(a.order, age, other)]
			}
		}
		if intercept {
			matrix[lag] = sum
		}
	}
}
