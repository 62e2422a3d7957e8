package datafile

import (
	"iter"
	"sort"
)

// progression holds a list of numbers as runs of equal steps, so that the line numbers and times of
// a regular file take no room.
type progression struct {
	runs   []run
	length int
}

type run struct {
	start       int
	first, step float64
}

func (r run) at(i int) float64 { return r.first + float64(r.step*float64(i-r.start)) }

func (p *progression) add(x float64) {
	i := p.length
	p.length++
	if len(p.runs) > 0 {
		last := &p.runs[len(p.runs)-1]
		if i == last.start+1 {
			last.step = x - last.first
		}
		if last.at(i) == x {
			return
		}
	}
	p.runs = append(p.runs, run{start: i, first: x})
}

// countOn adds the n whole numbers after last.
func (p *progression) countOn(last, n int) {
	const toSettle = 3 // numbers, after which the last run has their step
	for i := range min(n, toSettle) {
		p.add(float64(last + 1 + i))
	}
	p.length += max(0, n-toSettle)
}

func (p *progression) at(i int) float64 {
	next := sort.Search(len(p.runs), func(k int) bool { return p.runs[k].start > i })
	return p.runs[next-1].at(i)
}

func (p *progression) all() iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		k := 0
		for i := range p.length {
			if k+1 < len(p.runs) && p.runs[k+1].start == i {
				k++
			}
			if !yield(i, p.runs[k].at(i)) {
				return
			}
		}
	}
}

// steps yields each number's difference from the one before, with its place.
func (p *progression) steps() iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		previous := 0.0
		for i, x := range p.all() {
			if i > 0 && !yield(i, x-previous) {
				return
			}
			previous = x
		}
	}
}

// pick returns the numbers at these places.
func (p *progression) pick(places []int) *progression {
	picked := new(progression)
	for _, i := range places {
		picked.add(p.at(i))
	}
	return picked
}
