package diag

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"hash/maphash"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/numeric/finite"
)

// Alignment holds, for each draw, the order of its components that agrees best with all the chains.
type Alignment struct {
	draws  *chains.Draws
	layout *layout
	orders []uint8 // a byte for each component of each draw of each chain
	places map[int]place

	commonest [][]uint8 // each chain's commonest order
	switching []int     // the chains, from 1, that use more than one
	unchanged bool      // every draw is in order already
	// The components that cannot be told from another, and those that lie empty.
	overlapping, empty []int
}

// place says which feature of which component a column holds.
type place struct{ feature, component int }

// Align finds the orders that [Summarize] and [Relabel] use. The draws must have Labels, or be those
// of a run that proved its labels by itself.
func Align(ctx context.Context, d *chains.Draws) (*Alignment, error) {
	if d == nil {
		return nil, errNoLabels
	}
	a, err := alignIfLabelled(newTeam(ctx, 0, len(d.Names)*d.Chains()*d.Len()), d)
	if a == nil && err == nil {
		return nil, errNoLabels
	}
	return a, err
}

var errNoLabels = errors.New("the draws have no labels to align")

// Relabel returns a copy of the draws with their components aligned, as [Summarize] describes them.
// Draws without labels are returned as they are.
func Relabel(ctx context.Context, d *chains.Draws) (*chains.Draws, error) {
	if d != nil && d.Labels == nil && findings.Of(d).Run == nil {
		return d, nil
	}
	a, err := Align(ctx, d)
	if d != nil && errors.Is(err, errNoLabels) {
		return d, nil
	}
	if err != nil {
		return nil, err
	}
	aligned, err := chains.New(a.draws.Schema, d.Chains(), d.Len())
	if err != nil {
		return nil, err
	}
	aligned.Truncated, *findings.Of(aligned) = d.Truncated, *findings.Of(d)
	newTeam(ctx, 0, len(d.Names)*d.Chains()*d.Len()).each(len(d.Names), func(_, column int) {
		read := asDrawn(d, column)
		if a.moves(column) {
			read = a.source(column)
		}
		for chain := range d.Chains() {
			read(aligned.Chain(column, chain), chain, 0)
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return aligned, nil
}

// Order returns a draw's permutation: aligned component k is component Order(chain, draw)[k] as
// drawn. All count from 0. The slice is the alignment's own, and must not be changed.
func (a *Alignment) Order(chain, draw int) []uint8 {
	k := len(a.layout.components)
	return a.orders[(chain*a.draws.Len()+draw)*k:][:k:k]
}

func align(t team, d *chains.Draws) (*Alignment, error) {
	l, err := newLayout(d)
	if err != nil {
		return nil, err
	}
	a := &Alignment{draws: d, layout: l, orders: make([]uint8, d.Chains()*d.Len()*len(l.components)), places: map[int]place{}}
	for p, f := range l.features {
		for k, column := range slices.Backward(f.columns) { // a weight's column is the first component's
			a.places[column] = place{p, k}
		}
	}
	if len(l.components) == 1 || d.Len() == 0 {
		a.unchanged = true
		return a, nil
	}
	s := newSample(t, d, l)
	p := s.fit()
	s.matchAll(p, 1)
	a.matchAll(t, p)
	a.findCommonest(t)
	if err := t.err(); err != nil {
		return nil, err
	}
	numbering := a.numbering(t)
	a.renumber(t, numbering)
	a.overlapping, a.empty = s.unidentified(numbering)
	a.unchanged = a.switching == nil && !slices.ContainsFunc(a.commonest, func(order []uint8) bool { return !slices.IsSorted(order) })
	return a, t.err()
}

func (a *Alignment) matchAll(t team, p *pivot) {
	size, length := a.layout.pointSize(), a.draws.Len()
	block := max(8, 4096/size)
	matchers, points := make([]*matcher, t.size), make([][]float64, t.size)
	t.spans(a.draws.Chains()*length, block, func(worker, from, to int) {
		if matchers[worker] == nil {
			matchers[worker], points[worker] = newMatcher(p.components), make([]float64, block*size)
		}
		for from < to {
			chain, first := from/length, from%length
			count := min(to-from, length-first)
			a.layout.gather(points[worker], a.draws, chain, first, first+count)
			for i := range count {
				matchers[worker].match(a.Order(chain, first+i), p, points[worker][i*size:])
			}
			from += count
		}
	})
}

// findCommonest finds each chain's commonest order, and the chains that use others too.
func (a *Alignment) findCommonest(t team) {
	a.commonest = make([][]uint8, a.draws.Chains())
	switches := make([]bool, a.draws.Chains())
	seed := maphash.MakeSeed()
	t.each(a.draws.Chains(), func(_, chain int) {
		uses, most := map[uint64]int{}, 0
		for from, to := 0, 0; from < a.draws.Len(); from = to {
			order := a.Order(chain, from)
			for to < a.draws.Len() && bytes.Equal(a.Order(chain, to), order) {
				to++
			}
			key := maphash.Bytes(seed, order)
			uses[key] += to - from
			if uses[key] > most {
				a.commonest[chain], most = order, uses[key] // a view, which renumbering keeps true
			}
		}
		switches[chain] = most < a.draws.Len()
	})
	for chain, switched := range switches {
		if switched {
			a.switching = append(a.switching, chain+1)
		}
	}
}

// numbering returns the pivot's components in the order in which they are to be numbered.
func (a *Alignment) numbering(t team) []int {
	keys := make([]float64, len(a.layout.components))
	for k, drawn := range a.commonest[0] {
		keys[k] = float64(drawn)
	}
	if at := slices.IndexFunc(a.layout.features, func(f feature) bool { return f.family == a.draws.Labels.OrderBy }); at >= 0 {
		for k := range keys {
			keys[k] = a.finiteMean(t, a.layout.features[at].columns[k])
		}
	}
	numbering := make([]int, len(keys))
	for k := range numbering {
		numbering[k] = k
	}
	slices.SortStableFunc(numbering, func(i, j int) int { return cmp.Compare(keys[i], keys[j]) })
	return numbering
}

func (a *Alignment) finiteMean(t team, column int) float64 {
	read, length := a.source(column), a.draws.Len()
	share := 1 / float64(a.draws.Chains()*length) // scaling each term keeps the sum finite
	sums, counts := make([]float64, a.draws.Chains()), make([]float64, a.draws.Chains())
	t.each(len(sums), func(_, chain int) {
		var sum, counted float64
		block := make([]float64, min(length, 1024))
		for from := 0; from < length; from += len(block) {
			draws := block[:min(len(block), length-from)]
			read(draws, chain, from)
			for _, x := range draws {
				if finite.Is(x) {
					sum, counted = sum+x*share, counted+1
				}
			}
		}
		sums[chain], counts[chain] = sum, counted
	})
	return floats.Sum(sums) / (floats.Sum(counts) * share)
}

func (a *Alignment) renumber(t team, numbering []int) {
	k := len(numbering)
	t.spans(len(a.orders), k*span, func(_, from, to int) {
		old := make([]uint8, k)
		for order := range slices.Chunk(a.orders[from:to], k) {
			copy(old, order)
			for i, j := range numbering {
				order[i] = old[j]
			}
		}
	})
}

// labels reports whether a column belongs to a component. None does under a nil alignment.
func (a *Alignment) labels(column int) bool {
	if a == nil {
		return false
	}
	_, found := a.places[column]
	return found
}

// moves reports whether aligning changes a column.
func (a *Alignment) moves(column int) bool { return a.labels(column) && !a.unchanged }

// source reads a labelled column as aligned.
func (a *Alignment) source(column int) source {
	at := a.places[column]
	return a.layout.features[at.feature].permuted(a.draws, a.orders, at.component)
}
