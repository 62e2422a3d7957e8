package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/manychain/manychain/cmd/manychain/internal/figure"
	"github.com/manychain/manychain/diag"
	"github.com/manychain/manychain/internal/text/table"
)

const (
	maxTableRows = 2500
	maxLinks     = 5
	textLength   = 2000
)

// link leads to the element with that id; without one it is plain text.
type link struct{ ID, Text string }

// fact is a number beside a heading.
type fact struct {
	Text  string
	Fails bool
}

type verdictView struct{ Title, Meaning, Tone string }

type reasonView struct {
	Code    diag.Code
	Message string
	Links   []link
}

type tableView struct {
	Header []string
	Rows   []rowView
}

type rowView struct {
	Name  link
	Fails bool
	Cells []cellView
}

type cellView struct {
	Value string // to sort by
	fact
}

func (r *Report) verdict() verdictView {
	title, meaning, tone := r.view.Verdict()
	return verdictView{strings.ToUpper(title[:1]) + title[1:], meaning, map[table.Tone]string{table.Good: "passes", table.Bad: "fails", table.Caution: "unknown"}[tone]}
}

// evidence names the plates that show each kind of reason, beyond those of its variables.
var evidence = map[diag.Code][]link{
	diag.CodeRhat:               {{growthID, "R-hat against draws"}},
	diag.CodeESSBulk:            {{growthID, "ESS against draws"}},
	diag.CodeESSTail:            {{growthID, "ESS against draws"}},
	diag.CodeDivergences:        {{pairsID, "the pairs plot"}},
	diag.CodeMissedMode:         {{modesID, "the modes"}},
	diag.CodeLowEBFMI:           {{hamiltonianID, "the energy"}},
	diag.CodeMaxTreeDepth:       {{hamiltonianID, "the tree depths"}},
	diag.CodeLabelsBetween:      {{relabellingID, "the traces before and after"}, {labelOrderID, "the label orders"}},
	diag.CodeLabelsWithin:       {{relabellingID, "the traces before and after"}, {labelOrderID, "the label orders"}},
	diag.CodeLabelsUnidentified: {{relabellingID, "the traces before and after"}, {pairsID, "the pairs plot"}},
}

func (r *Report) reasons() []reasonView {
	var reasons []reasonView
	plates := r.plates()
	for _, reason := range r.input.Summary.Reasons {
		var links []link
		for _, name := range reason.Variables {
			// The relabelled plots of a variable would not show that its labels switched.
			if id := r.anchors[name]; id != "" && len(links) < maxLinks && reason.Code != diag.CodeLabelsBetween && reason.Code != diag.CodeLabelsWithin {
				links = append(links, link{id, figure.Shorten(name, nameLength)})
			}
		}
		for _, candidate := range evidence[reason.Code] {
			if slices.ContainsFunc(plates, func(p *plate) bool { return p.ID == candidate.ID }) {
				links = append(links, candidate)
			}
		}
		if links == nil && reason.Code.Fails() && len(plates) > 0 {
			links = []link{{"chains", "the traces"}}
		}
		reasons = append(reasons, reasonView{reason.Code, figure.Shorten(reason.Message, textLength), links})
	}
	if count := len(r.input.Summary.Modes); count > 1 { // a verdict that passes would otherwise not mention them
		message := fmt.Sprintf("The posterior has %d modes, so a mean or sd in the table may describe none of them.", count)
		reasons = append(reasons, reasonView{"modes", message, []link{{"modes", "the modes"}}})
	}
	return reasons
}

// tables returns the summary table, and the classic statistics if there are any.
func (r *Report) tables() (string, []tableView) {
	shown := slices.Clone(r.ranked[:min(len(r.ranked), maxTableRows)])
	caption := []string{"Click a heading to sort, or a name for its plots."}
	if len(shown) < len(r.ranked) {
		caption = append(caption, fmt.Sprintf("These are the worst %d of %d variables.", len(shown), len(r.ranked)))
	}
	// Generated quantities come last, and in the model's own order already.
	judged := shown
	if first := slices.IndexFunc(shown, func(v variable) bool { return v.Generated }); first >= 0 {
		judged = shown[:first]
	}
	if len(judged) <= 3*maxPlotted { // few enough to take in at a glance, in the model's own order
		slices.SortFunc(judged, func(a, b variable) int { return a.row - b.row })
	}
	rows := make([]int, len(shown))
	for i, v := range shown {
		rows[i] = v.row
	}
	view := r.view.Only(rows)
	for _, note := range view.Footnotes(table.Markdown) {
		caption = append(caption, figure.Shorten(note.Text, textLength))
	}
	tables := []tableView{r.tabulate(view.Table(), shown)}
	if r.input.Summary.MPSRF != nil {
		tables = append(tables, r.tabulate(view.ClassicTable(), shown))
	}
	return strings.Join(caption, " "), tables
}

func (r *Report) tabulate(source table.Table, shown []variable) tableView {
	view := tableView{Header: source.Header}
	for i, v := range shown {
		cells := source.Row(i)
		row := rowView{Name: link{r.anchors[v.Name], v.label()}, Fails: cells[0].Marked(), Cells: cellViews(cells[1:])}
		view.Rows = append(view.Rows, row)
	}
	return view
}

func cellViews(cells []table.Cell) (views []cellView) {
	for _, cell := range cells {
		views = append(views, cellView{sortValue(cell.Value()), fact{cell.String(), cell.Marked()}})
	}
	return views
}

// sortValue spells a number as JavaScript reads it.
func sortValue(x float64) string {
	return strconv.FormatFloat(max(-math.MaxFloat64, min(x, math.MaxFloat64)), 'g', -1, 64)
}

// facts are the variable's cells of the table that decide the verdict.
func (b *builder) facts(v variable) []fact {
	row := b.view.Only([]int{v.row}).Table()
	names := map[string]string{"rhat": "R-hat", "rhat_nested": "nested R-hat", "ess_bulk": "bulk ESS", "ess_tail": "tail ESS"}
	var facts []fact
	cells := row.Row(0)
	if cells[0].Marked() {
		facts = append(facts, fact{"a chain is stuck", true})
	}
	for i, cell := range cells {
		if name := names[row.Header[i]]; name != "" {
			facts = append(facts, fact{name + " " + cell.String(), cell.Marked()})
		}
	}
	return facts
}
