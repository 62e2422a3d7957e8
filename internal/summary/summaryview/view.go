// Package summaryview decides how a summary is shown, the same on a terminal and in a report: which
// columns, how rounded, what is marked, and which variables are the worst.
package summaryview

import (
	"cmp"
	"math"
	"slices"

	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/family"
)

// View is a summary with the rows to show.
type View struct {
	summary *diag.Summary
	rows    []row
	failing int // among all the variables, shown or not
}

// row is a variable with the codes of the failing reasons that name it.
type row struct {
	*diag.Variable
	failures []diag.Code
}

// New returns a view of every variable, in the summary's order.
func New(s *diag.Summary) *View {
	failures := map[string][]diag.Code{}
	for _, reason := range s.Reasons {
		// These two name the variables that show the trouble, not ones that fail.
		if reason.Code.Fails() && reason.Code != diag.CodeDivergences && reason.Code != diag.CodeMissedMode {
			for _, name := range reason.Variables {
				failures[name] = append(failures[name], reason.Code)
			}
		}
	}
	v := &View{s, make([]row, len(s.Variables)), len(failures)}
	for i := range s.Variables {
		v.rows[i] = row{&s.Variables[i], failures[s.Variables[i].Name]}
	}
	return v
}

// WorstFirst returns the indices of the view's rows, from the most troubled to the least.
func (v *View) WorstFirst() []int {
	indices, troubles := make([]int, len(v.rows)), make([]float64, len(v.rows))
	for i, r := range v.rows {
		indices[i], troubles[i] = i, r.trouble(v.summary.MinESS)
	}
	slices.SortStableFunc(indices, func(i, j int) int { return cmp.Compare(troubles[j], troubles[i]) })
	return indices
}

// Excerpt returns a view of count rows. They are the worst if any variable fails. Otherwise the ranking
// is only noise, so scalars and short vectors are chosen, which are usually the parameters of interest.
func (v *View) Excerpt(count int) *View {
	if v.failing > 0 {
		return v.Only(v.WorstFirst()[:count])
	}
	sizes, families, indices := map[string]int{}, make([]string, len(v.rows)), make([]int, len(v.rows))
	for i, r := range v.rows {
		indices[i] = i
		families[i] = family.Of(r.Name)
		sizes[families[i]]++
	}
	slices.SortStableFunc(indices, func(i, j int) int { return cmp.Compare(sizes[families[i]], sizes[families[j]]) })
	slices.Sort(indices[:count])
	return v.Only(indices[:count])
}

// Only returns a view of these rows, in this order.
func (v *View) Only(indices []int) *View {
	narrowed := &View{v.summary, make([]row, len(indices)), v.failing}
	for i, index := range indices {
		narrowed.rows[i] = v.rows[index]
	}
	return narrowed
}

func (r row) fails(code diag.Code) bool { return slices.Contains(r.failures, code) }

// broken reports a failure that no column of the table shows.
func (r row) broken() bool { return r.fails(diag.CodeStuck) || r.fails(diag.CodeNonFinite) }

// trouble ranks variables: it is above 1 for one that fails. Generated quantities come last.
func (r row) trouble(minESS float64) (most float64) {
	if r.Generated {
		return -1
	}
	if r.broken() {
		return math.Inf(1)
	}
	ratios := []float64{(r.Rhat - 1) / (diag.MaxRhat - 1), minESS / r.ESSBulk, minESS / r.ESSTail}
	if r.RhatNested != nil {
		ratios = []float64{(*r.RhatNested - 1) / (diag.MaxRhat - 1)}
	}
	for _, ratio := range ratios {
		if ratio > most {
			most = ratio
		}
	}
	return most
}

// heavyTailed reports that a few extreme draws make up the sd, as they do when the mean does not
// exist. A normal's sd is a quarter of its 95% interval, and no two-valued variable's is over half.
func (r row) heavyTailed() bool { return r.MAD > 0 && r.SD > 0.6*(r.Q975-r.Q025) }
