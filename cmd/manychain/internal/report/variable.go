package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/summary/summaryview"
	"github.com/manychain/manychain/internal/text/family"
	"github.com/manychain/manychain/internal/text/wording"
)

const nameLength = 80

// variable is a row of the summary, with the column of its draws.
type variable struct {
	*diag.Variable
	row, column int
}

func worstFirst(d *chains.Draws, summary *diag.Summary) []variable {
	columns := make(map[string]int, len(d.Names))
	for column, name := range d.Names {
		columns[name] = column
	}
	var ranked []variable
	for _, row := range summaryview.New(summary).WorstFirst() {
		v := &summary.Variables[row]
		ranked = append(ranked, variable{v, row, columns[v.Name]})
	}
	return ranked
}

func (v variable) label() string { return figure.Shorten(v.Name, nameLength) }

func (v variable) varies() bool { return v.SD > 0 && finite.Is(v.SD) }

// worthTracing leaves out log likelihoods and replicates, which say little about the chains, unless
// a failing reason names them or there is nothing else.
func (b *builder) worthTracing() []variable {
	blamed := map[string]bool{}
	for _, reason := range b.Summary.Reasons {
		for _, name := range reason.Variables {
			blamed[name] = blamed[name] || reason.Code.Fails()
		}
	}
	kept := slices.DeleteFunc(slices.Clone(b.ranked), func(v variable) bool { return b.isPerObservation(family.Of(v.Name)) && !blamed[v.Name] })
	if len(kept) == 0 {
		return b.ranked
	}
	return kept
}

// anchor is the id of the variable's plots, or of the sentence that stands in for them.
func (v variable) anchor() string { return fmt.Sprint("variable-", v.column+1) }

// extremes returns the least and the greatest of all values; a NaN among them makes both NaN.
func extremes(series ...[]float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, values := range series {
		for _, x := range values {
			low, high = min(low, x), max(high, x)
		}
	}
	return low, high
}

// whyNoPlot returns a sentence if the draws are constant or not all finite, and otherwise "".
func whyNoPlot(name string, series [][]float64) string {
	low, high := extremes(series...)
	switch {
	case low > high:
		return name + " has no draws."
	case finite.Is(low) && low == high:
		return fmt.Sprintf("%s is constant: every draw of every chain is %g, so there is nothing to plot.", name, low)
	case finite.Is(low) && finite.Is(high):
		return ""
	}
	var first string
	bad := 0
	for chain, draws := range series {
		for i, x := range draws {
			if !finite.Is(x) {
				bad++
				if bad == 1 {
					first = fmt.Sprintf("%g at draw %d of chain %d", x, i+1, chain+1)
				}
			}
		}
	}
	return fmt.Sprintf("%s is not plotted, since it is not finite in %s: %s%s.", name, wording.Count(bad, "draw"), wording.Agree(bad, "", "the first is "), first)
}

// choice holds the variables that get plots, and the sentences that say why some others have none.
type choice struct {
	plotted  []variable
	remarks  []remark
	anchors  map[string]string // by name, for those with either
	unusable int               // constant or non-finite, with a sentence or not
}

// choose takes up to limit variables that can be plotted, from the front of the ranking.
func choose(d *chains.Draws, ranked []variable, limit int) choice {
	const maxRemarks = 8
	c := choice{anchors: map[string]string{}}
	for _, v := range ranked {
		if len(c.plotted) == limit && v.varies() {
			continue
		}
		switch sentence := whyNoPlot(v.label(), byChain(d, v.column)); {
		case sentence != "":
			c.unusable++
			if c.unusable <= maxRemarks {
				c.remarks = append(c.remarks, remark{ID: v.anchor(), Text: sentence})
				c.anchors[v.Name] = v.anchor()
			}
		case len(c.plotted) < limit:
			c.plotted = append(c.plotted, v)
			c.anchors[v.Name] = v.anchor()
		}
	}
	if rest := c.unusable - maxRemarks; rest > 0 {
		c.remarks = append(c.remarks, remark{Text: fmt.Sprintf("Also constant or not finite: %s.", wording.Count(rest, "more variable"))})
	}
	return c
}
