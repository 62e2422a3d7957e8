package report

import (
	"cmp"
	"context"
	"fmt"
	"image/color"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/family"
)

const (
	relabellingID = "relabelling"
	labelOrderID  = "label-order"
)

func (b *builder) labelsSection() section {
	s := section{ID: "labels", Title: "Labels"}
	if b.draws.Labels == nil || len(b.plotted) == 0 {
		return s
	}
	s.Lead = "The model is the same whichever component is called the first, so chains may number them differently, or swap them as they go. " +
		"That does no harm once the labels are aligned."
	if shown := b.labelled(3); len(shown) > 0 {
		s.draft(plate{ID: relabellingID, Title: "Traces before and after relabelling"}, func(context.Context) (figure.Figure, error) {
			f := figure.Figure{Columns: 2, Legend: b.highlighted.legend()}
			for _, v := range shown {
				f.Panels = append(f.Panels,
					b.highlighted.trace(v.label()+" as drawn", byChain(b.Draws, v.column), rowWidth/2),
					b.highlighted.trace(v.label()+" relabelled", byChain(b.draws, v.column), rowWidth/2))
			}
			return f, nil
		})
	}
	s.draft(plate{ID: labelOrderID, Title: "Each chain's order of the labels", Caption: "Each colour is one order of the components. An order that begins with 2 " +
		"means that the chain's second component is the table's first. A thin stripe is an order that the chain took only briefly."},
		func(ctx context.Context) (figure.Figure, error) {
			alignment, err := diag.Align(ctx, b.Draws)
			if err != nil {
				return figure.Figure{}, err
			}
			return labelStrip(alignment, b.highlighted, b.draws.Len()), nil
		})
	return s
}

// labelled returns the first few components of the family in which switching shows most.
func (b *builder) labelled(limit int) []variable {
	members := slices.DeleteFunc(slices.Clone(b.ranked), func(v variable) bool {
		return !slices.Contains(b.draws.Labels.Families, family.Of(v.Name)) || !v.varies()
	})
	if len(members) == 0 {
		return nil
	}
	// Components far apart have about the same R-hat in every family, and then the first family serves.
	plainest := family.Of(slices.MaxFunc(members, func(a, c variable) int {
		return cmp.Or(cmp.Compare(min(a.RhatRaw, 1.3), min(c.RhatRaw, 1.3)), cmp.Compare(c.column, a.column))
	}).Name)
	members = slices.DeleteFunc(members, func(v variable) bool { return family.Of(v.Name) != plainest })
	slices.SortFunc(members, func(a, c variable) int { return cmp.Compare(a.column, c.column) })
	return members[:min(len(members), limit)]
}

// greys colour the label orders for which the palette has no colour left, so that switches between them show.
var greys = []color.NRGBA{figure.Pale, figure.Fade(figure.Grey, 0.55), figure.Fade(figure.Grey, 0.8)}

// tally counts draws by their order of the labels.
type tally map[string]int

func (t tally) commonestFirst() []string {
	return slices.SortedFunc(maps.Keys(t), func(a, b string) int { return cmp.Or(cmp.Compare(t[b], t[a]), cmp.Compare(a, b)) })
}

// tallyOrders counts a stretch of one chain, a run of equal orders at a time.
func tallyOrders(alignment *diag.Alignment, chain, from, to int) tally {
	counts := tally{}
	for from < to {
		order, start := alignment.Order(chain, from), from
		for from < to && slices.Equal(alignment.Order(chain, from), order) {
			from++
		}
		counts[string(order)] += from - start
	}
	return counts
}

func labelStrip(alignment *diag.Alignment, c highlightedChains, draws int) figure.Figure {
	shown := c.shown()
	rows := len(shown)
	columns := min(draws, 380, 6400/rows)
	overall, cells := tally{}, make([][]string, rows*columns)
	for i := range cells {
		row, column := i/columns, i%columns
		counts := tallyOrders(alignment, shown[row], column*draws/columns, (column+1)*draws/columns)
		cells[i] = counts.commonestFirst()
		cells[i] = []string{cells[i][0], cells[i][min(1, len(counts)-1)]}
		for _, order := range cells[i] {
			overall[order] += counts[order]
		}
	}
	var f figure.Figure
	orders := overall.commonestFirst()
	rank := make(map[string]int, len(orders))
	for i, order := range orders {
		rank[order] = i
		if i < len(figure.Palette) {
			f.Legend = append(f.Legend, figure.AreaKey("order "+spellOrder(order), figure.Hue(i)))
		} else if i == len(figure.Palette) {
			f.Legend = append(f.Legend, figure.AreaKey("greys: rarer orders", figure.Pale))
		}
	}
	strip := func(place int, height float64) figure.Cells {
		layer := figure.Cells{Rows: make([][]int, rows), Colors: slices.Concat(figure.Palette[:], greys), To: float64(draws), Height: height}
		for i, cell := range cells {
			shade := rank[cell[place]]
			if shade >= len(figure.Palette) {
				shade = len(figure.Palette) + shade%len(greys)
			}
			layer.Rows[i/columns] = append(layer.Rows[i/columns], shade)
		}
		return layer
	}
	panel := figure.Panel{Width: rowWidth, Height: float64(60 + min(18*rows, 320)), X: drawAxis(draws),
		Y: stripAxis(shown), Layers: []figure.Layer{strip(0, 0.76), strip(1, 0.24)}}
	if rows < c.total {
		panel.Title = fmt.Sprintf("%d of the %d chains", rows, c.total)
	}
	f.Panels = []figure.Panel{panel}
	return f
}

func spellOrder(order string) string {
	labels := make([]string, len(order))
	for k, label := range []byte(order) {
		labels[k] = strconv.Itoa(int(label) + 1)
	}
	return strings.Join(labels, " ")
}
