package main

import (
	"slices"

	"github.com/manychain/manychain/internal/numeric/emit"
	"github.com/manychain/manychain/models/internal/nuts/internal/linear"
)

const lanes = linear.Lanes

// kernel describes one function. Each does what its Go version does, on vectors of n numbers.
type kernel struct {
	*emit.Builder
	parameters []string
}

func (k kernel) integer(name string) emit.Int {
	return k.Argument(name, 8*slices.Index(k.parameters, name))
}

// number returns a float64 argument in every lane.
func (k kernel) number(name string) emit.Vector {
	return k.BroadcastArgument(name, 8*slices.Index(k.parameters, name), lanes)
}

func (k kernel) load(p emit.Int) emit.Vector { return k.Load(p.At(0), lanes) }

// each runs body for each group of lanes, and moves the pointers along.
func (k kernel) each(body func(), pointers ...emit.Int) {
	k.CountDown(k.integer("n"), lanes, func() {
		body()
		for _, p := range pointers {
			k.Advance(p, 8*lanes)
		}
	})
}

func (k kernel) addTo(sum, x, y emit.Vector) { k.Set(sum, k.Add(sum, k.Mul(x, y))) }

func (k kernel) total(sum emit.Vector) emit.Vector { return k.Fold(k.Fold(k.Fold(sum))) }

// eachScaledSum stores a + c·b, and hands each group of it on.
func (k kernel) eachScaledSum(dst emit.Int, c emit.Vector, use func(emit.Vector)) {
	a, b := k.integer("a"), k.integer("b")
	k.each(func() {
		v := k.Add(k.load(a), k.Mul(c, k.load(b)))
		k.Store(dst.At(0), v)
		use(v)
	}, dst, a, b)
}

func addScaled(k kernel) { k.eachScaledSum(k.integer("dst"), k.number("c"), func(emit.Vector) {}) }

func addScaledNorm(k kernel) {
	sum := k.Zeros(lanes)
	k.eachScaledSum(k.integer("dst"), k.number("c"), func(v emit.Vector) { k.addTo(sum, v, v) })
	k.Store(k.integer("squared").At(0), k.total(sum))
}

func addProduct(k kernel) {
	dst, a, x, y, c := k.integer("dst"), k.integer("a"), k.integer("x"), k.integer("y"), k.number("c")
	k.each(func() { k.Store(dst.At(0), k.Add(k.load(a), k.Mul(k.Mul(c, k.load(x)), k.load(y)))) }, dst, a, x, y)
}

func multiply(k kernel) {
	dst, a, b := k.integer("dst"), k.integer("a"), k.integer("b")
	k.each(func() { k.Store(dst.At(0), k.Mul(k.load(a), k.load(b))) }, dst, a, b)
}

func rotate(k kernel) {
	a, b, cosine, sine := k.integer("a"), k.integer("b"), k.number("cosine"), k.number("sine")
	k.each(func() {
		x, y := k.load(a), k.load(b)
		k.Store(a.At(0), k.Sub(k.Mul(cosine, x), k.Mul(sine, y)))
		k.Store(b.At(0), k.Add(k.Mul(sine, x), k.Mul(cosine, y)))
	}, a, b)
}

func dot(k kernel) {
	a, b, sum := k.integer("a"), k.integer("b"), k.Zeros(lanes)
	k.each(func() { k.addTo(sum, k.load(a), k.load(b)) }, a, b)
	k.Store(k.integer("product").At(0), k.total(sum))
}

func dots(k kernel) {
	dst, matrix, n := k.integer("dst"), k.integer("matrix"), k.integer("n")
	k.CountDown(k.integer("rows"), linear.RowGroup, func() {
		var rows [linear.RowGroup]emit.Int
		var sums [linear.RowGroup]emit.Vector
		for i := range rows {
			rows[i], sums[i] = k.Clone(matrix), k.Zeros(lanes)
			k.SetInt(matrix, k.Pointer(matrix.Element(n)))
		}
		v := k.integer("v")
		k.each(func() {
			x := k.load(v)
			for i, row := range rows {
				k.addTo(sums[i], x, k.load(row))
			}
		}, append(rows[:], v)...)
		pair := func(i int) emit.Vector { return k.Join(k.total(sums[i]), k.total(sums[i+1])) }
		k.Store(dst.At(0), k.Join(pair(0), pair(2)))
		k.Advance(dst, 8*linear.RowGroup)
	})
}

// eachWeightedSum hands on each group of the weighted sum of a matrix's rows, and then moves the
// pointers along. It works through the columns in the widest bands that the registers hold.
func (k kernel) eachWeightedSum(use func(emit.Vector), pointers ...emit.Int) {
	matrix, n, left := k.integer("matrix"), k.integer("n"), k.integer("n")
	for groups := 4; groups > 0; groups /= 2 {
		k.Repeat(left, groups*lanes, func() {
			sums, row, weights := k.Split(k.Zeros(groups*lanes), lanes), k.Clone(matrix), k.integer("weights")
			k.CountDown(k.integer("rows"), 1, func() {
				weight := k.Broadcast(weights.At(0), lanes)
				for i, sum := range sums {
					k.addTo(sum, weight, k.Load(row.At(8*lanes*i), lanes))
				}
				k.SetInt(row, k.Pointer(row.Element(n)))
				k.Advance(weights, 8)
			})
			for _, sum := range sums {
				use(sum)
				for _, p := range pointers {
					k.Advance(p, 8*lanes)
				}
			}
			k.Advance(matrix, 8*lanes*groups)
		})
	}
}

func combine(k kernel) {
	dst, base, c := k.integer("dst"), k.integer("base"), k.number("c")
	k.eachWeightedSum(func(sum emit.Vector) { k.Store(dst.At(0), k.Add(k.load(base), k.Mul(c, sum))) }, dst, base)
}

func drift(k kernel) {
	k.eachScaledSum(k.integer("weights"), k.Mul(k.number("c"), emit.Constant(0.5)), func(emit.Vector) {})
	combine(k)
}

func kick(k kernel) {
	dst, v, c, squares := k.integer("dst"), k.integer("v"), k.number("c"), k.Zeros(lanes)
	k.eachWeightedSum(func(sum emit.Vector) {
		k.Store(dst.At(0), sum)
		moved := k.Add(k.load(v), k.Mul(c, sum))
		k.Store(v.At(0), moved)
		k.addTo(squares, moved, moved)
	}, dst, v)
	k.Store(k.integer("squared").At(0), k.total(squares))
}
