package chains

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/manychain/manychain/internal/machine/parallel"
)

// disorderError says that a row is not the next draw of its chain. The rows may merely be unsorted,
// or else be chains stacked without labels, or one for each element of a vector.
type disorderError struct {
	table          *table
	line           int
	before, number float64
}

func (e *disorderError) Error() string {
	advice := "give each draw one row, with a column for each variable"
	otherwise := ". If the column is a variable, add --draw-column none"
	switch {
	case e.table.chain < 0:
		advice = "if the file holds several chains, name the column that labels them with --chain-column"
	case slices.Contains(e.table.repeated, ".draw"):
		// Without its draws' numbers, a table from spread_draws would pool the elements of a vector.
		advice, otherwise = "give each draw one row, or if tidybayes's spread_draws wrote the table, use gather_draws instead", ""
	case e.number < e.before:
		advice = "number each chain's draws once and in order, or remove the column if the rows are in order"
	}
	return fmt.Sprintf("%s, line %d: column %q has %.15g after %.15g in the same chain; %s%s",
		e.table.source.Name, e.line, e.table.headings[e.table.iteration], e.number, e.before, advice, otherwise)
}

// checkOrderOfBlocks checks that each chain's iterations rise from one block to the next.
func (t *table) checkOrderOfBlocks() error {
	latest := map[*tableChain]float64{}
	for _, b := range t.blocks {
		for _, s := range b.shares {
			if before, ok := latest[s.chain]; ok && s.first <= before {
				return &disorderError{t, s.firstLine, before, s.first}
			}
			latest[s.chain] = s.last
		}
	}
	return nil
}

// fillAndSort reads unsorted rows, and puts each chain's in the order of their iterations. It returns
// the disorder if that cannot mend it: numbers repeat or skip, or rows were to be dropped by their place.
func (t *table) fillAndSort(ctx context.Context, d *Draws, disorder error) error {
	if slices.ContainsFunc(t.chains, func(c *tableChain) bool { return c.warmup > 0 || c.rows != d.length }) {
		return disorder
	}
	iterations := make([]float64, len(t.chains)*d.stride)
	if err := t.parseBlocks(ctx, d, iterations); err != nil {
		return err
	}
	return parallel.Try(t.workers, len(t.chains), func(_, i int) error {
		order, even := risingOrder(iterations[i*d.stride:][:d.length])
		if !even {
			return disorder
		}
		unsorted := make([]float64, d.length)
		for column := range d.Names {
			values := d.Chain(column, t.chains[i].number)
			copy(unsorted, values)
			for draw, from := range order {
				values[draw] = unsorted[from]
			}
		}
		return ctx.Err()
	})
}

// risingOrder also reports whether the numbers then rise in equal steps. Sorting by anything else,
// such as a variable that is named "draw", would shuffle the chain and hide its autocorrelation.
func risingOrder(numbers []float64) (order []int, even bool) {
	order = make([]int, len(numbers))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(numbers[i], numbers[j]) })
	for i, at := range order[1:] {
		if step := numbers[at] - numbers[order[i]]; step == 0 || step != numbers[order[1]]-numbers[order[0]] {
			return nil, false
		}
	}
	return order, true
}
