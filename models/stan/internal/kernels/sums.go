package kernels

import (
	"math"
	"unsafe"

	"github.com/manychain/manychain/internal/numeric/elementary"
)

// A sum keeps a part for each of so many lanes, and element i goes to part i mod lanes. When too few
// elements are left for all the lanes, the upper half of the parts is added to the lower half, and the
// sum goes on with half the lanes, down to one.
const (
	dotLanes    = 16 // for Sum and Dot
	columnLanes = 8  // for MatTVec, which works on several columns at once
)

// summedLanes is the number of products that a Summed instruction keeps.
const summedLanes = 8

// four is the parts of four lanes, which the compiler keeps in registers.
type four struct{ a, b, c, d float64 }

func (p four) plus(q four) four { return four{p.a + q.a, p.b + q.b, p.c + q.c, p.d + q.d} }

func (m cells) four(i int) four { return four{m.get(i), m.get(i + 1), m.get(i + 2), m.get(i + 3)} }

func sum(x cells, n int) float64 {
	var p, q four
	i := 0
	if n >= dotLanes {
		i = n &^ (dotLanes - 1)
		p, q = sumLanes(x, 0, i), sumLanes(x, 4, i)
	}
	if n&8 != 0 {
		p, q = p.plus(x.four(i)), q.plus(x.four(i+4))
		i += 8
	}
	p = p.plus(q)
	if n&4 != 0 {
		p = p.plus(x.four(i))
		i += 4
	}
	even, odd := p.a+p.c, p.b+p.d
	if n&2 != 0 {
		even, odd = even+x.get(i), odd+x.get(i+1)
	}
	if n&1 != 0 {
		return even + odd + x.get(n-1)
	}
	return even + odd
}

// sumLanes returns the parts of four lanes, with those of the lanes eight further on added.
func sumLanes(x cells, first, end int) four {
	var p, q four
	for i := first; i < end; i += dotLanes {
		p, q = p.plus(x.four(i)), q.plus(x.four(i+8))
	}
	return p.plus(q)
}

func dot(x, y cells, n, lanes int) float64 {
	var p four
	i := 0
	if n >= 8 {
		var q four
		if lanes == dotLanes && n >= dotLanes {
			i = n &^ (dotLanes - 1)
			p = addProducts(p, x, y, 0, i, dotLanes).plus(addProducts(p, x, y, 8, i, dotLanes))
			q = addProducts(q, x, y, 4, i, dotLanes).plus(addProducts(q, x, y, 12, i, dotLanes))
		}
		p = addProducts(p, x, y, i, n&^7, 8).plus(addProducts(q, x, y, i+4, n&^7, 8))
		i = n &^ 7
	}
	if n&4 != 0 {
		p = addProducts(p, x, y, i, i+4, 4)
		i += 4
	}
	even, odd := p.a+p.c, p.b+p.d
	if n&2 != 0 {
		even, odd = math.FMA(x.get(i), y.get(i), even), math.FMA(x.get(i+1), y.get(i+1), odd)
	}
	if n&1 != 0 {
		return math.FMA(x.get(n-1), y.get(n-1), even+odd)
	}
	return even + odd
}

func addProducts(p four, x, y cells, first, end, step int) four {
	for i := first; i < end; i += step {
		p.a = math.FMA(x.get(i), y.get(i), p.a)
		p.b = math.FMA(x.get(i+1), y.get(i+1), p.b)
		p.c = math.FMA(x.get(i+2), y.get(i+2), p.c)
		p.d = math.FMA(x.get(i+3), y.get(i+3), p.d)
	}
	return p
}

// segmentSums adds a segment's whole fours in four lanes, and then the rest in order. Weights are not fused.
func segmentSums(in *Instruction, m cells, indices []int32) {
	dst, ends := m.from(in.Dst), indices[in.B:][:in.N+1]
	for i, end := range ends[1:] {
		if end == ends[i] {
			dst.set(i, 0)
			continue
		}
		sources := indices[int(in.A)+int(ends[i]) : int(in.A)+int(end)]
		if in.C < 0 {
			dst.set(i, indexedSum(m, sources))
		} else {
			dst.set(i, weightedSum(m, sources, m.from(in.C).from(ends[i])))
		}
	}
}

func indexedSum(m cells, sources []int32) float64 {
	var p four
	for ; len(sources) >= 4; sources = sources[4:] {
		p = four{p.a + *m.at(sources[0]), p.b + *m.at(sources[1]), p.c + *m.at(sources[2]), p.d + *m.at(sources[3])}
	}
	total := (p.a + p.c) + (p.b + p.d)
	for _, source := range sources {
		total += *m.at(source)
	}
	return total
}

func weightedSum(m cells, sources []int32, weights cells) float64 {
	var p four
	j := 0
	for ; len(sources) >= 4; sources, j = sources[4:], j+4 {
		p.a += float64(*m.at(sources[0]) * weights.get(j))
		p.b += float64(*m.at(sources[1]) * weights.get(j+1))
		p.c += float64(*m.at(sources[2]) * weights.get(j+2))
		p.d += float64(*m.at(sources[3]) * weights.get(j+3))
	}
	total := (p.a + p.c) + (p.b + p.d)
	for i, source := range sources {
		total += float64(*m.at(source) * weights.get(j+i))
	}
	return total
}

// runSummed takes Logistic as LogSumExp with 0. Each result is the larger operand plus log(1 + e), where e
// is the ratio of the exponentials. A lane keeps its product of all 1 + e, less 1 so that no small e is
// lost, and the logarithms of the products go to the first elements.
func runSummed(in *Instruction, m cells) {
	dst, shares, zero := m.from(in.Dst), m.from(in.C), 0.0
	a, b := in.operand(m, in.A, ScalarA), operand{cells{unsafe.Pointer(&zero)}, 0}
	if in.Op == LogSumExp {
		b = in.operand(m, in.B, ScalarB)
	}
	var products, ratios [summedLanes]float64
	for first := 0; first < int(in.N); first += summedLanes {
		// The processor overlaps the steps of two short loops better than those of a long one.
		for lane := range ratios {
			x, y := a.get(first+lane), b.get(first+lane)
			ratios[lane] = elementary.Exp(-math.Abs(choose(x == y, 0, x-y)))
		}
		for lane, e := range &ratios {
			x, y := a.get(first+lane), b.get(first+lane)
			dst.set(first+lane, choose(x > y, x, y))
			shares.set(first+lane, choose(x < y, e, 1)/(1+e))
			products[lane] += e + float64(e*products[lane])
		}
	}
	for lane, product := range products {
		dst.set(lane, dst.get(lane)+elementary.Log1p(product))
	}
}
