package main

import "github.com/manychain/manychain/internal/numeric/emit"

// sumByMask has each component add up every point, with the others' zeroed. It takes a group's points
// in two lanes at a time, so that a sum is loaded once for four registers of them.
func sumByMask(k *kernel) {
	sums, y, labels, residuals := k.slice("sums"), k.slice("y"), k.slice("labels"), k.slice("residuals")
	n, components, order := k.integer("n"), k.integer("components"), k.integer("order")
	k.CountDown(k.Pointer(n.At(groupPoints-1)), groupPoints, func() {
		firstSum := k.Clone(sums)
		k.CountDown(k.Number(lanes), 2, func() {
			m, component := members{kernel: k, sum: k.Clone(firstSum)}, k.Number(0)
			k.times(components, func() {
				label := k.Spread(component, 2)
				for i := range m.masks {
					m.masks[i] = k.EqualBits(k.Load(labels.At(i*lineBytes), 2), label)
				}
				m.addAll(y, residuals, order)
				k.Advance(component, 1)
			})
			for _, pointer := range []emit.Int{firstSum, y, labels, residuals} {
				k.Advance(pointer, 16)
			}
		})
		for _, pointer := range []emit.Int{y, labels, residuals} {
			k.Advance(pointer, 8*groupPoints-lineBytes)
		}
	})
}

// members is one component's points among two lanes of a group, and the next of its sums.
type members struct {
	*kernel
	masks [groupPoints / lanes]emit.Mask
	sum   emit.Int
}

func (m members) load(from emit.Int) (values []emit.Vector) {
	for i, mask := range m.masks {
		values = append(values, m.Keep(mask, m.Load(from.At(i*lineBytes), 2)))
	}
	return values
}

func (m members) add(step func(i int, total emit.Vector) emit.Vector) {
	total := m.Load(m.sum.At(0), 2)
	for i := range m.masks {
		total = step(i, total)
	}
	m.Store(m.sum.At(0), total)
	m.Advance(m.sum, lineBytes)
}

func (m members) addAll(y, residuals, order emit.Int) {
	addValues := func(x []emit.Vector) {
		m.add(func(i int, total emit.Vector) emit.Vector { return m.Add(total, x[i]) })
	}
	addProducts := func(x, y []emit.Vector) {
		m.add(func(i int, total emit.Vector) emit.Vector { return m.MulAdd(x[i], y[i], total) })
	}
	e, ones := m.load(residuals), m.Hold(one, 2)
	m.add(func(i int, total emit.Vector) emit.Vector { return m.Add(total, m.Keep(m.masks[i], ones)) })
	addValues(e)
	addProducts(e, e)
	row := m.Number(0)
	m.times(order, func() {
		x, lag := m.load(m.Pointer(y.Element(row))), m.Clone(y)
		addValues(x)
		addProducts(x, e)
		m.times(row, func() {
			m.add(func(i int, total emit.Vector) emit.Vector {
				return m.MulAdd(x[i], m.Load(lag.At(i*lineBytes), 2), total)
			})
			m.Advance(lag, 8)
		})
		addProducts(x, x)
		m.Advance(row, 1)
	})
}

// listing holds the arguments of sumByList.
type listing struct {
	*kernel
	sum, y, members, count emit.Int
}

// sumByList keeps sums in registers while all the members are added to them.
func sumByList(k *kernel) {
	l := listing{k, k.slice("sums"), k.slice("y"), k.slice("members"), k.Argument("members_len", 56)}
	residuals, lastLag := k.slice("residuals"), k.Pointer(k.integer("order").At(-1))
	l.eachEight(lastLag, func(column emit.Int) {
		l.addRows(column, residuals, 2, func(row int, at emit.Int) emit.Vector {
			if row == 0 {
				return one
			}
			return k.Broadcast(at.At(0), lanes/2)
		})
	})
	l.eachEight(lastLag, func(top emit.Int) {
		l.eachEight(top, func(column emit.Int) {
			l.addRows(column, k.Pointer(l.y.Element(top)), lanes, func(row int, at emit.Int) emit.Vector {
				return k.Broadcast(at.At(8*row), lanes/2)
			})
		})
	})
}

func (l listing) eachEight(last emit.Int, body func(first emit.Int)) {
	first := l.Number(0)
	l.CountDown(l.Pointer(last.At(lanes)), lanes, func() {
		body(first)
		l.Advance(first, lanes)
	})
}

// addRows adds to each of the next rows of sums its factor times the lags from column on, for every
// member. A factor is given the member's place among the factors. The registers hold half of each row.
func (l listing) addRows(column, factors emit.Int, rows int, factor func(row int, at emit.Int) emit.Vector) {
	lags := l.Pointer(l.y.Element(column))
	for _, half := range []int{0, lineBytes / 2} {
		totals, member := make([]emit.Vector, rows), l.Clone(l.members)
		for row := range totals {
			totals[row] = l.Load(l.sum.At(row*lineBytes+half), lanes/2)
		}
		l.times(l.count, func() {
			point := l.LoadInt(member.At(0), 8)
			x, at := l.Load(lags.Element(point).Plus(half), lanes/2), l.Pointer(factors.Element(point))
			for row, total := range totals {
				l.Set(total, l.MulAdd(x, factor(row, at), total))
			}
			l.Advance(member, 8)
		})
		for row, total := range totals {
			l.Store(l.sum.At(row*lineBytes+half), total)
		}
	}
	l.Advance(l.sum, rows*lineBytes)
}
