package nuts

import "github.com/manychain/manychain/internal/machine/pad"

// tree is what NUTS keeps of a stretch of trajectory.
type tree struct {
	first, last, sum []float64 // momenta: at its ends, in the order of growth, and of all its points
	choice           point     // one of its points, drawn by weight
	weight           float64
}

func newTree(d int) tree {
	floats := pad.Slice[float64]
	return tree{first: floats(d), last: floats(d), sum: floats(d), choice: newPoint(d)}
}

// plant makes t a single point.
func (t *tree) plant(p *phase, weight float64) {
	for i, m := range p.momentum {
		t.first[i], t.last[i], t.sum[i] = m, m, m
	}
	t.choice.set(&p.point)
	t.weight = weight
}

// join extends t by the next stretch, whose storage it may swap with its own. It reports whether
// the whole is free of U-turns, and so is each part with one point of the other: without that, a
// trajectory on a near-normal target can close a full circle unnoticed.
func (t *tree) join(next *tree, takeChoice bool) bool {
	var wholeFirst, wholeLast, oldFirst, oldLast, newFirst, newLast float64
	d := len(t.sum)
	first, last, nextFirst, nextLast, nextSum := t.first[:d], t.last[:d], next.first[:d], next.last[:d], next.sum[:d]
	for i, sum := range t.sum {
		whole, oldPart, newPart := sum+nextSum[i], sum+nextFirst[i], last[i]+nextSum[i]
		wholeFirst += whole * first[i]
		wholeLast += whole * nextLast[i]
		oldFirst += oldPart * first[i]
		oldLast += oldPart * nextFirst[i]
		newFirst += newPart * last[i]
		newLast += newPart * nextLast[i]
		t.sum[i] = whole
	}
	t.last, next.last = next.last, t.last
	t.weight += next.weight
	if takeChoice {
		t.choice, next.choice = next.choice, t.choice
	}
	return wholeFirst > 0 && wholeLast > 0 && oldFirst > 0 && oldLast > 0 && newFirst > 0 && newLast > 0
}
